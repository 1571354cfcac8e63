namespace RxPrivacy.Operators.Tests.Suggestions;

public sealed class PrivateBoundsTests
{
    [Theory]
    [InlineData(1, 10, 100)]
    [InlineData(-1, -100, -10)]
    public void ThousandsOfUsers_GiveThePercentilesOnTheGrid(double sign, double min, double max)
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var found = Suggest(Crowd(3000).Select(view => view with { Minutes = sign * view.Minutes }), seed);

            Assert.Equal((7, (min, max), 0), (found.MaxEvents, found.Values[0], found.Skipped));
        }
    }

    [Fact]
    public void OneHugeUser_MovesNothing()
    {
        var found = Suggest(Crowd(3000).Concat(Enumerable.Repeat(new View(-1, 1e12), 1_000_000)));

        Assert.Equal((7, (10, 100)), (found.MaxEvents, found.Values[0]));
    }

    // Each user has an event on either side of midnight in UTC, which is one o'clock in Berlin.
    [Theory]
    [InlineData("UTC", CalendarUnit.Day, 1)]
    [InlineData("Europe/Berlin", CalendarUnit.Day, 2)]
    [InlineData("UTC", CalendarUnit.Week, 2)]
    public void CapPerPeriod_GoesByTheZonesCalendar(string zone, CalendarUnit per, int cap)
    {
        var midnight = new DateTimeOffset(2024, 1, 3, 0, 0, 0, TimeSpan.Zero);
        var views = Enumerable.Range(0, 4000).Select(i => (User: i / 2, Time: midnight.AddMinutes(-(i % 2))));
        var timeZone = TimeZoneInfo.FindSystemTimeZoneById(zone);

        var found = PrivateBounds.Suggest(views, 1, view => view.User, view => view.Time, per, timeZone, [], UnsafeNoise.None);

        Assert.Equal(cap, found.MaxEvents);
    }

    [Fact]
    public void KnownCap_LeavesTheBudgetToTheValues()
    {
        var found = PrivateBounds.Suggest(Crowd(400), 1, view => view.User, [_ => 5], UnsafeNoise.Seeded(1), findsCap: false);

        Assert.Equal((null, (3, 5)), (found.MaxEvents, found.Values[0]));
    }

    [Fact]
    public void RareValueOfEveryUser_GetsOnlyItsPartOfTheVotes()
    {
        var views = Enumerable.Range(0, 100_000).Select(i => new View(i / 50, i % 50 == 0 ? 1e6 : 5));

        Assert.Equal((3, 5), Suggest(views).Values[0]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(400)]
    public void ThinData_GivesNothing(int users)
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var found = Suggest(Crowd(users), seed);

            Assert.Equal((null, null), (found.MaxEvents, found.Values[0]));
        }
    }

    [Theory]
    [InlineData(19, false)]
    [InlineData(20, true)]
    public void HugeEpsilon_StillNeedsTwentyVotes(int events, bool isGiven)
    {
        var values = Enumerable.Repeat(5.0, events - 1).Append(1e12);

        var found = PrivateBounds.Suggest(values, 1e6, [value => value], UnsafeNoise.Seeded(1));

        Assert.Equal(isGiven ? (3, 5) : null, found.Values[0]);
        Assert.Null(found.MaxEvents);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e15)]
    public void ValuesThatNoBoundsOnTheGridFit_GiveNone(double value) =>
        Assert.Null(Suggest(Crowd(3000).Select(view => view with { Minutes = value })).Values[0]);

    [Fact]
    public void BadEvents_CostOnlyThemselves()
    {
        View[] bad = [null, new(null, 1), new(1, double.NaN), new(2, double.PositiveInfinity), new(3, -1)];
        static double MinutesOf(View view) => view.Minutes < 0 ? throw new InvalidOperationException() : view.Minutes;

        var found = PrivateBounds.Suggest([.. bad, .. Crowd(3000)], 1, view => view.User, [MinutesOf], UnsafeNoise.None);

        Assert.Equal((7, (10, 100), 5), (found.MaxEvents, found.Values[0], found.Skipped));
    }

    [Fact]
    public void WrongArguments_AreRefusedByName()
    {
        View[] none = [];

        Assert.Throws<ArgumentException>("epsilon", () => PrivateBounds.Suggest(none, double.NaN, view => view.User, []));
        Assert.Throws<ArgumentException>("user", () => PrivateBounds.Suggest(none, 1, view => view, []));
        Assert.Throws<ArgumentException>("values", () => PrivateBounds.Suggest(none, 1, []));
        Assert.Throws<ArgumentException>("values", () => PrivateBounds.Suggest(none, 1, [null]));
    }

    // Users have 1 to 6 events, with values from 11 to 80.
    private static IEnumerable<View> Crowd(int users) =>
        from user in Enumerable.Range(0, users)
        from view in Enumerable.Range(0, 1 + (user % 6))
        select new View(user, 11 + (((user * 7) + (view * 13)) % 70));

    private static SuggestedBounds Suggest(IEnumerable<View> views, int seed = 1) =>
        PrivateBounds.Suggest(views, 1, view => view.User, [view => view.Minutes], UnsafeNoise.Seeded(seed));

    private sealed record View(int? User, double Minutes);
}
