using System.Globalization;
using RxPrivacy.Calendars;

namespace RxPrivacy.Operators.Tests.Calendars;

public sealed class TimelineTests
{
    [Theory]
    [InlineData("Europe/Berlin", CalendarUnit.Day, "2024-03-30T23:00", 23)]
    [InlineData("Europe/Berlin", CalendarUnit.Day, "2024-10-26T22:00", 25)]
    [InlineData("Australia/Lord_Howe", CalendarUnit.Day, "2024-04-06T13:00", 24.5)]
    [InlineData("Australia/Lord_Howe", CalendarUnit.Day, "2024-10-05T13:30", 23.5)]
    [InlineData("America/Sao_Paulo", CalendarUnit.Day, "2018-11-04T03:00", 23)]
    [InlineData("America/Sao_Paulo", CalendarUnit.Day, "2018-02-17T02:00", 25)]
    [InlineData("America/Havana", CalendarUnit.Day, "2023-11-05T04:00", 25)]
    [InlineData("America/St_Johns", CalendarUnit.Day, "2010-11-07T02:30", 25)]
    [InlineData("Antarctica/Casey", CalendarUnit.Day, "2020-03-07T13:00", 27)]
    [InlineData("Pacific/Apia", CalendarUnit.Day, "2011-12-30T10:00", 24)]
    [InlineData("Europe/Berlin", CalendarUnit.Week, "2024-03-24T23:00", 167)]
    [InlineData("Asia/Kathmandu", CalendarUnit.Month, "2024-01-31T18:15", 29 * 24)]
    [InlineData("America/New_York", CalendarUnit.Year, "2024-01-01T05:00", 366 * 24)]
    public void ThisUnit_BeginsThenAndIsSoLong(string zone, CalendarUnit unit, string begins, double hours)
    {
        var start = Utc(begins);
        var end = start.AddHours(hours);
        var timeline = new Timeline(start.AddDays(-500), new Cadence(unit), end: null, Days(zone));

        var tick = timeline.TickOf(start.Ticks);

        Assert.Equal((start, end), (timeline.StartOf(tick), timeline.EndOf(tick)));
        Assert.True(timeline.TickOf(start.Ticks - 1) < tick);
        Assert.Equal(tick + 1, timeline.TickOf(end.Ticks));
        for (var time = start; time < end; time = time.AddMinutes(20))
            Assert.Equal(tick, timeline.TickOf(time.Ticks));
    }

    [Fact]
    public void InEveryZone_ADateBeginsWhenTheClocksFirstShowIt()
    {
        var first = new DateOnly(2022, 1, 1).DayNumber;
        foreach (var zone in TimeZoneInfo.GetSystemTimeZones())
        {
            var days = new LocalDays(zone);
            long Shown(long time) =>
                (time + zone.GetUtcOffset(new DateTime(time, DateTimeKind.Utc)).Ticks) / TimeSpan.TicksPerDay;

            var wrong = Enumerable.Range(first, 365)
                .Where(day => Shown(days.StartOf(day)) != day || Shown(days.StartOf(day) - 1) >= day);
            Assert.True(!wrong.Any(), zone.Id);
        }
    }

    [Fact]
    public void RangeInsideUnits_HasAPartAtEachEnd()
    {
        var timeline = new Timeline(Utc("2024-01-20T00:00"), new Cadence(CalendarUnit.Month), Utc("2024-03-02T00:00"));

        Assert.Equal(3, timeline.TickCount);
        Assert.Equal(-1, timeline.TickOf(Utc("2024-01-19T23:59").Ticks));
        Assert.Equal((timeline.Start, Utc("2024-02-01T00:00")), (timeline.StartOf(0), timeline.EndOf(0)));
    }

    [Theory]
    [InlineData("Asia/Tokyo", 24)]
    [InlineData("Europe/Berlin", 25)]
    [InlineData("Antarctica/Casey", 27)]
    public void LongestDay_ComesFromTheZone(string zone, int hours) =>
        Assert.Equal(TimeSpan.FromHours(hours), Days(zone).Longest(CalendarUnit.Day, Utc("2024-01-01T00:00")));

    [Fact]
    public void MostOverlapped_IsWhatTheCalendarShows()
    {
        foreach (var unit in Enum.GetValues<CalendarUnit>())
        {
            var dates = Enumerable.Range(new DateOnly(2001, 1, 1).DayNumber, 28 * 366)
                .GroupBy(day => unit.NumberOf(day)).ToList();
            foreach (var other in Enum.GetValues<CalendarUnit>())
            {
                var most = dates.Max(each => each.Select(day => other.NumberOf(day)).Distinct().Count());
                Assert.Equal(most, unit.MostOverlapped(other));
            }
        }
    }

    internal static DateTime Utc(string text) =>
        DateTime.SpecifyKind(DateTime.Parse(text, CultureInfo.InvariantCulture), DateTimeKind.Utc);

    internal static LocalDays Days(string zone) => new(TimeZoneInfo.FindSystemTimeZoneById(zone));
}
