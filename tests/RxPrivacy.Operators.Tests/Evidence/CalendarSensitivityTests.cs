using RxPrivacy.Calendars;
using RxPrivacy.Specs;
using static RxPrivacy.Operators.Tests.Calendars.TimelineTests;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>As <see cref="SensitivityTests"/>, for periods of uneven length and for totals that start again.</summary>
public sealed class CalendarSensitivityTests
{
    // The doubles of the test's own sums.
    private const double Whole = 1 + 1e-12;

    private static readonly Cadence Day = new(CalendarUnit.Day);

    // Tick 3 is Monday 29 January, and so the week of ticks 3 to 9 lies in two months.
    [Theory]
    [InlineData(CalendarUnit.Week, CalendarUnit.Day, 3, 3)]
    [InlineData(CalendarUnit.Week, CalendarUnit.Day, 9, 7)]
    [InlineData(CalendarUnit.Week, CalendarUnit.Week, 3, 1)]
    [InlineData(CalendarUnit.Week, CalendarUnit.Month, 1, 2)]
    [InlineData(CalendarUnit.Week, CalendarUnit.Month, 3, 3)]
    [InlineData(null, CalendarUnit.Day, 3, 3)]
    [InlineData(null, CalendarUnit.Month, 2, 2)]
    public void UsersSinceEachUnit_SpendTheAllowanceAndNoMore(CalendarUnit? per, CalendarUnit since, int cap, int sensitivity)
    {
        var pipeline = Pipeline("2024-01-25T23:00", Day, per is { } unit ? new Cadence(unit) : null, cap);
        Event[][] otherPeriods = per is null ? [[]] : [[], [new(2, 0)], [new(10, 0)], [new(2, 0), new(10, 0)]];
        Transcript Run(Mechanism mechanism, Event[] events) =>
            Transcript.Of(pipeline, Subject.All["distinct users"].Under(Decay.Since(since), mechanism), events, ticks: 20);

        IEnumerable<double> Losses(Mechanism mechanism) =>
            from others in otherPeriods
            let without = Run(mechanism, others)
            from bits in Enumerable.Range(1, 127)
            let own = Enumerable.Range(0, 7).Where(day => ((bits >> day) & 1) == 1).Select(day => new Event(3 + day, 0))
            select without.PartSpent(Run(mechanism, [.. others, .. own]));

        // The plain tree has ticks alone here. With blocks, a user who moves within one changes less.
        Assert.InRange(Losses(Mechanism.PlainTree).Max(), 0.999, Whole);
        Assert.InRange(Losses(Mechanism.Auto).Max(), 0.5, Whole);
        Assert.Equal(sensitivity, Run(Mechanism.Auto, []).Plan.Forecast.Sensitivity);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-6)]
    public void LongStreamsUnderAnyCalendar_StayWithinTheAllowance(double delta)
    {
        const int Ticks = 80;
        var random = new Random(11);
        var hour = TimeSpan.FromHours(1);
        var kinds = Subject.All.Values.ToList();
        (Cadence Tick, Cadence Per, CalendarUnit Since)[] calendars =
        [
            (hour, Day, CalendarUnit.Day), (hour, Day, CalendarUnit.Week), (hour, 30 * hour, CalendarUnit.Day),
            (Day, new(CalendarUnit.Week), CalendarUnit.Month), (Day, new(CalendarUnit.Month), CalendarUnit.Week),
        ];
        for (var round = 0; round < 600; round++)
        {
            var (tick, per, since) = calendars[random.Next(calendars.Length)];
            var start = random.Next(2) == 0 ? "2024-03-29T23:00" : "2024-10-25T22:00";
            var pipeline = Pipeline(start, tick, per, cap: random.Next(1, 8)) with { Delta = delta };
            Decay[] decays = [Decay.Since(since), Decay.Window(random.Next(1, 40))];
            var kind = round % 2 == 0 ? Subject.All["distinct users"] : kinds[random.Next(kinds.Count)];
            var subject = kind.Under(decays[random.Next(2)], Mechanism.Auto).In(2);
            Event Draw() => new(random.Next(Ticks), random.Next(2), random.Next(2), random.Next()) { Group = random.Next(2) };
            Event[] all = [.. Enumerable.Range(0, random.Next(4, 120)).Select(_ => Draw())];
            var periods = pipeline.CapPeriods();
            var gone = periods.NumberOf(random.Next(Ticks));
            Transcript Run(IEnumerable<Event> events) => Transcript.Of(pipeline, subject, events, Ticks + 40);

            var spent = Run(all).PartSpent(Run(all.Where(e => e.User != 0 || periods.NumberOf(e.Tick) != gone)));

            Assert.InRange(spent, 0, Whole);
        }
    }

    // 27 October has 25 hours, from tick 24 on. Its first and last are more than a window of 23 apart, and lie in two of 24.
    [Theory]
    [InlineData(23)]
    [InlineData(24)]
    [InlineData(25)]
    public void ActiveUsersOnALongDay_SpendNoMoreThanTheAllowance(int window)
    {
        var subject = Subject.All["distinct users"].Under(Decay.Window(window), Mechanism.Auto);
        var pipeline = Pipeline("2024-10-25T22:00", TimeSpan.FromHours(1), Day, cap: 9);
        Transcript Run(params Event[] events) => Transcript.Of(pipeline, subject, events, ticks: 100);
        var without = Run();

        var losses = from first in Enumerable.Range(24, 25)
                     from last in Enumerable.Range(first, 49 - first)
                     select without.PartSpent(Run(new Event(first, 0), new Event(last, 0)));

        Assert.InRange(losses.Max(), 0.5, Whole);
        Assert.Equal(window < 25, without.Plan.UserLimits.LimitEvents);
    }

    private static PipelineSpec Pipeline(string start, Cadence tick, Cadence? per, int cap) => new()
    {
        Epsilon = 0.7,
        Tick = tick,
        Timeline = new(Utc(start), tick, end: null, Berlin),
        MaxEventsPerUser = cap,
        CapPeriod = per,
    };

    private static LocalDays Berlin { get; } = Days("Europe/Berlin");
}
