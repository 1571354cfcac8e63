using System.Reactive.Linq;
using System.Reactive.Subjects;
using Microsoft.Reactive.Testing;
using static RxPrivacy.Operators.Tests.Calendars.TimelineTests;

namespace RxPrivacy.Operators.Tests.Calendars;

public sealed class CalendarPipelineTests
{
    private const double Day = 24 * 60;

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly TimeZoneInfo Berlin = TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin");

    [Theory]
    [InlineData("2023-12-31T23:00", "2024-02-29T23:00", "^$")]
    [InlineData("2024-01-01T00:00", "2024-02-29T23:00", "^start lies inside a month")]
    [InlineData("2023-12-31T23:00", "2024-02-15T00:00", "^end lies inside.*2024-02-29T23:00:00Z")]
    public void RangeThatBeginsOrEndsInsideATick_IsSaid(string start, string end, string pattern)
    {
        var clock = StepClock.Recorded<Sale>(CalendarUnit.Month, sale => sale.Time, Utc(start), Utc(end));

        Assert.Matches(pattern, string.Concat(new PrivacyPipeline<Sale>(1, clock) { TimeZone = Berlin }.Warnings));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-6)]
    public void TotalsSinceEachUnit_AreThoseOfBruteForce(double delta)
    {
        var sales = Sale.Many(new(1), count: 3000, ticks: 400 * (int)Day, users: 40);
        var source = sales.ToObservable(System.Reactive.Concurrency.Scheduler.Immediate);
        foreach (var unit in Enum.GetValues<CalendarUnit>())
        {
            var clock = StepClock.Recorded<Sale>(CalendarUnit.Day, sale => sale.Time, Sale.Start, Sale.Start.AddDays(400));
            var privacy = new PrivacyPipeline<Sale>(1, clock)
            {
                TimeZone = Berlin,
                Delta = delta,
                UnsafeNoise = UnsafeNoise.None,
            };

            var sums = source.PrivateDecayedSum(privacy.Share(0.5), Decay.Since(unit), sale => sale.Amount, -3, 12).All();
            var users = source.PrivateDistinctCount(privacy.Share(0.5), sale => sale.User, Decay.Since(unit)).All();

            Assert.Equal(401, sums.Count);
            foreach (var (sum, distinct) in sums.Zip(users))
            {
                var begins = FirstDate(unit, DateOf(sum.Time.AddTicks(-1)));
                var counted = Array.FindAll(sales, sale => sale.Time < sum.Time && DateOf(sale.Time) >= begins);
                Assert.Equal(counted.Sum(sale => sale.Amount), sum.Value, 1e-3);
                Assert.Equal(counted.DistinctBy(sale => sale.User).Count(), distinct.Value, 1e-3);
            }
        }
    }

    [Fact]
    public void KeySelectedAfterATotalHasStartedAgain_BringsNothingOfTheOneBefore()
    {
        var clock = StepClock.Recorded<Sale>(CalendarUnit.Day, sale => sale.Time, Sale.Start, Sale.Start.AddDays(8));
        var privacy = new PrivacyPipeline<Sale>(1, clock) { Delta = 1e-6, UnsafeNoise = UnsafeNoise.None };
        Sale[] sales = [new(6 * Day), .. Enumerable.Repeat(new Sale(7 * Day), 500)];

        var last = sales.ToObservable()
            .PrivateDecayedHistogram(privacy.Share(1), Decay.Since(CalendarUnit.Week), sale => sale.Shop);

        Assert.Equal(500, last.All()[^1]["a"].Value, 1e-6);
    }

    [Fact]
    public void SkippedDate_HasNoRelease()
    {
        var clock = StepClock.Recorded<Sale>(CalendarUnit.Day, _ => default, Utc("2011-12-29T10:00"), Utc("2011-12-31T10:00"));
        var privacy = new PrivacyPipeline<Sale>(1, clock) { TimeZone = Days("Pacific/Apia").Zone };

        var times = Observable.Empty<Sale>().PrivateDecayedCount(privacy.Share(1), Decay.None).Select(release => release.Time);

        Assert.Equal([Utc("2011-12-30T10:00"), Utc("2011-12-31T10:00")], times.All());
    }

    [Theory]
    [InlineData(true, "per")]
    [InlineData(false, "since")]
    public void HoursOnLordHoweIsland_AreRefusedWithTheDate_AndCostNothing(bool isCap, string setting)
    {
        var privacy = Live(Days("Australia/Lord_Howe").Zone, At("2024-02-01T00:00"), hasCap: isCap);
        Exception refusal = null;

        var decay = isCap ? Decay.None : Decay.Since(CalendarUnit.Day);
        Observable.Never<string>().PrivateDecayedCount(privacy.Share(1), decay).Subscribe(_ => { }, error => refusal = error);

        Assert.Equal(setting, Assert.IsType<ArgumentException>(refusal).ParamName);
        Assert.Contains("2024-04-07", refusal.Message);
        Assert.Equal(0, privacy.Spent);
    }

    [Fact]
    public void HoursWithoutAStart_LineUpWithTheZone()
    {
        var clock = At("2024-02-01T00:00");
        List<DateTimeOffset> times = [];
        var privacy = Live(Days("Asia/Kathmandu").Zone, clock);
        Observable.Never<string>().PrivateDecayedCount(privacy.Share(1), Decay.None)
            .Subscribe(release => times.Add(release.Time));

        clock.AdvanceBy(Hour.Ticks);

        Assert.Equal([Utc("2024-02-01T00:15")], times);
    }

    // The new rules would end 1 June an hour early, and so give the user a second event on it.
    [Fact]
    public void NewTimeZoneDatabase_MovesNoOpenPeriod_NotEvenForANewMetric_ButLaterOnes()
    {
        var users = new Subject<string>();
        var clock = At("2024-06-01T12:00");
        var privacy = Live(Zone(), clock);
        users.PrivateDecayedCount(privacy.Share(0.5, "old"), Decay.None).Subscribe();
        users.OnNext("ann");
        var state = privacy.Suspend();
        privacy = Live(Zone(aheadFrom: 5), clock);
        privacy.Restore(state);
        Dictionary<string, double> counts = [];
        foreach (var name in (string[])["old", "new"])
        {
            users.PrivateDecayedCount(privacy.Share(0.5, name), Decay.None)
                .Subscribe(count => counts[name] = Math.Round(count.Value));
        }

        foreach (var time in (string[])["2024-06-01T13:00", "2024-06-01T23:30", "2024-06-09T12:00", "2024-06-09T23:30"])
        {
            clock.AdvanceTo(Utc(time).Ticks);
            users.OnNext("ann");
        }

        clock.AdvanceBy(Hour.Ticks);
        Assert.Equal((3, 3), (counts["old"], counts["new"]));
    }

    [Fact]
    public void DayLongerThanPlannedFor_StopsACountOfActiveUsers()
    {
        var clock = At("2024-06-01T12:00");
        var privacy = Live(Zone(), clock);
        PrivateMetric<PrivateValue> Active() =>
            Observable.Never<string>().PrivateDistinctUsers(privacy.Share(1, "active"), Decay.Window(24));
        Active().Subscribe();
        var state = privacy.Suspend();
        privacy = Live(Zone(aheadFrom: 7), clock);
        privacy.Restore(state);
        Exception stop = null;
        Active().Subscribe(_ => { }, error => stop = error);

        clock.AdvanceTo(Utc("2024-12-01T00:00").Ticks);

        Assert.Contains("2024-10-01", Assert.IsType<PrivacyLimitException>(stop).Message);
    }

    [Fact]
    public void AnotherZone_IsRefusedByName()
    {
        var clock = At("2024-06-01T12:00");

        var state = Live(Berlin, clock).Suspend();

        Assert.Contains("timeZone", Assert.Throws<PrivacyBudgetException>(() => Live(Zone(), clock).Restore(state)).Message);
    }

    private static TestScheduler At(string time)
    {
        var clock = new TestScheduler();
        clock.AdvanceTo(Utc(time).Ticks);
        return clock;
    }

    private static PrivacyPipeline<string> Live(TimeZoneInfo zone, TestScheduler clock, bool hasCap = true) => new(1, Hour, clock)
    {
        TimeZone = zone,
        User = hasCap ? UserCap.Of((string id) => id, maxEvents: 1, CalendarUnit.Day) : null,
        UnsafeNoise = UnsafeNoise.None,
    };

    // A zone at UTC that is an hour ahead from the first of some month of 2024 until 1 October.
    private static TimeZoneInfo Zone(int? aheadFrom = null)
    {
        TimeZoneInfo.AdjustmentRule[] rules = aheadFrom is { } month
            ? [TimeZoneInfo.AdjustmentRule.CreateAdjustmentRule(
                new(2024, 1, 1), new(2024, 12, 31), Hour, First(month), First(10))]
            : [];
        return TimeZoneInfo.CreateCustomTimeZone("Test/Zone", TimeSpan.Zero, "", "", "", rules);

        static TimeZoneInfo.TransitionTime First(int month) =>
            TimeZoneInfo.TransitionTime.CreateFixedDateRule(DateTime.MinValue.AddHours(3), month, day: 1);
    }

    private static DateTime DateOf(DateTimeOffset time) => TimeZoneInfo.ConvertTime(time, Berlin).Date;

    private static DateTime FirstDate(CalendarUnit unit, DateTime date) => unit switch
    {
        CalendarUnit.Day => date,
        CalendarUnit.Week => date.AddDays(-(((int)date.DayOfWeek + 6) % 7)),
        CalendarUnit.Month => new(date.Year, date.Month, 1),
        _ => new(date.Year, 1, 1),
    };
}
