using RxPrivacy.Specs;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>
/// Between neighbouring streams, the measurements keep their schedule and move by no more than their noise pays for.
/// Where the sensitivity is tight the worst pair spends the whole allowance, so these tests catch a bound that is too
/// small by one part in a billion.
/// </summary>
public sealed class SensitivityTests
{
    private const double Delta = 1e-6;

    // The doubles of the test's own sums.
    private const double Whole = 1 + 1e-12;

    private static readonly Dictionary<string, (Decay Decay, Mechanism Mechanism, double Delta)> ShortMechanisms = new()
    {
        ["tree, window"] = (Decay.Window(3), Mechanism.Auto, 0),
        ["tree, running total"] = (Decay.RunningTotal(4), Mechanism.Auto, 0),
        ["tree, drawn ahead"] = (Decay.Window(64), Mechanism.Auto, 0),
        ["kernel, window"] = (Decay.Window(3), Mechanism.Auto, Delta),
        ["kernel, running total"] = (Decay.RunningTotal(4), Mechanism.Auto, Delta),
        ["kernel, exponential"] = (Decay.Exponential(0.5), Mechanism.Auto, Delta),
        ["WindowSum"] = (Decay.Window(3), Mechanism.Dyadic(), 0),
        ["WindowSum under a delta"] = (Decay.Window(3), Mechanism.Dyadic(), Delta),
        ["binary tree"] = (Decay.RunningTotal(4), Mechanism.Dyadic(), 0),
        ["AllWindowSum"] = (Decay.Windows([1, 2, 5]), Mechanism.Dyadic(), 0),
        ["ExponentialSum"] = (Decay.Exponential(0.6), Mechanism.Dyadic(), 0),
        ["bands"] = (Decay.Custom(age => 1.0 / (age + 1), 4), Mechanism.Dyadic(), 0),
    };

    private static readonly Dictionary<string, (Decay Decay, Mechanism Mechanism, double Delta)> LongMechanisms = new()
    {
        ["tree, window"] = (Decay.Window(100), Mechanism.Auto, 0),
        ["plain tree, window"] = (Decay.Window(100), Mechanism.PlainTree, 0),
        ["tree, windows"] = (Decay.Windows([5, 60, 900]), Mechanism.Auto, 0),
        ["tree, past its horizon"] = (Decay.RunningTotal(100), Mechanism.Auto, 0),
        ["tree, exponential"] = (Decay.Exponential(0.99), Mechanism.Auto, 0),
        ["tree, polynomial"] = (Decay.Polynomial(0.3), Mechanism.Auto, 0),
        ["tree, rising decay"] = (Decay.Custom(age => age / 100.0, 100), Mechanism.Auto, 0),
        ["kernel, window"] = (Decay.Window(40), Mechanism.Auto, Delta),
        ["kernel, windows"] = (Decay.Windows([5, 60]), Mechanism.Auto, Delta),
        ["kernel, past its horizon"] = (Decay.RunningTotal(60), Mechanism.Auto, Delta),
        ["kernel, exponential"] = (Decay.Exponential(0.9), Mechanism.Auto, Delta),
        ["kernel, polynomial"] = (Decay.Polynomial(2), Mechanism.Auto, Delta),
        ["WindowSum"] = (Decay.Window(37), Mechanism.Dyadic(), 0),
        ["binary tree, past its horizon"] = (Decay.RunningTotal(50), Mechanism.Dyadic(), 0),
        ["AllWindowSum"] = (Decay.Windows([5, 60]), Mechanism.Dyadic(2), 0),
        ["ExponentialSum"] = (Decay.Exponential(0.95), Mechanism.Dyadic(), 0),
        ["PolynomialSum"] = (Decay.Polynomial(3), Mechanism.Dyadic(0.7), 0),
    };

    public static MatrixTheoryData<string, Unit> Kinds { get; } = new(Subject.All.Keys, Enum.GetValues<Unit>());

    public static MatrixTheoryData<string, Unit> ShortCases { get; } = new(ShortMechanisms.Keys, Enum.GetValues<Unit>());

    public static TheoryData<string> LongCases { get; } = [.. LongMechanisms.Keys];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void EveryShortStreamOfEachKind_SpendsItsAllowanceAndNoMore(string kind, Unit unit)
    {
        var subject = Subject.All[kind].Under(Decay.Window(3), Mechanism.Auto);
        foreach (var delta in (double[])[0, Delta])
            Assert.InRange(Worst(unit, delta, subject, ticks: 8), IsTight(kind, unit, delta) ? 0.999 : 0.24, Whole);
    }

    [Theory]
    [MemberData(nameof(ShortCases))]
    public void EveryShortStreamUnderEachMechanism_SpendsItsAllowanceAndNoMore(string name, Unit unit)
    {
        var (decay, mechanism, delta) = ShortMechanisms[name];

        // AllWindowSum keeps some ε for levels that no window needs. An item that moves within a block changes less.
        var histogram = Subject.All["histogram"].Under(decay, mechanism);
        Assert.InRange(Worst(unit, delta, histogram, ticks: 16), name == "AllWindowSum" ? 0.6 : 0.999, Whole);
        Assert.InRange(Worst(unit, delta, Subject.All["first seen"].Under(decay, mechanism), ticks: 16), 0.4, Whole);
    }

    [Theory]
    [MemberData(nameof(LongCases))]
    public void LongStreamsInAnyOrder_StayWithinTheAllowance(string name)
    {
        const int Ticks = 150;
        const int Period = 35;
        var (decay, mechanism, delta) = LongMechanisms[name];
        var random = new Random(name.Sum(letter => letter));
        var worst = 0.0;
        foreach (var subject in Subject.All.Values.Select(subject => subject.Under(decay, mechanism)).Where(IsAllowed))
        {
            foreach (var unit in Enum.GetValues<Unit>())
            {
                var pipeline = Neighbours.Pipeline(unit, delta, Period) with { Epsilon = Math.Pow(10, random.Next(-6, 7)) };
                var (one, other) = Neighbours.RandomLong(unit, random, subject.Offers.Length, Ticks, Period);
                var spent = PartSpent(pipeline, subject, one, other, 2 * Ticks);
                Assert.True(spent <= Whole, $"{subject.Metric} spent {spent} of its allowance on one {unit}.");
                worst = Math.Max(worst, spent);
            }
        }

        Assert.InRange(worst, 0.7, Whole);
    }

    [Theory]
    [InlineData(Unit.AddedEvent)]
    [InlineData(Unit.ReplacedEvent)]
    [InlineData(Unit.UserInPeriod)]
    public void EveryShortStream_WithABlockAbandonedAtEachOfItsTicks_SpendsItsAllowanceAndNoMore(Unit unit)
    {
        var subject = Subject.All["histogram"].Under(Decay.Window(64), Mechanism.Auto);
        var pipeline = Neighbours.Pipeline(unit, 0);
        foreach (var restart in Enumerable.Range(1, Neighbours.ShortTicks))
        {
            var pairs = Neighbours.AllShort(unit, events => Transcript.Of(pipeline, subject, events, 30, restarts: [restart]));
            Assert.InRange(pairs.Max(pair => pair.Item1.PartSpent(pair.Item2)), 0.999, Whole);
        }
    }

    [Fact]
    public void PlantedFault_AnAbandonedBlockThatIsResumed_Overspends()
    {
        var subject = Subject.All["count"].Under(Decay.Window(64), Mechanism.Auto);
        var pipeline = Neighbours.Pipeline(Unit.AddedEvent, 0);
        Transcript Run(Event[] events) => Transcript.Of(pipeline, subject, events, 30, restarts: [3], resumesBlocks: true);

        Assert.InRange(Run([new(0, 0)]).PartSpent(Run([])), 1.4, 1.5);
    }

    [Theory]
    [InlineData("sum")]
    [InlineData("distinct")]
    [InlineData("quantiles")]
    public void EveryTick_UnderAnyRestarts_IsMeasuredByOneWholeTree(string kind)
    {
        var subject = Subject.All[kind].Under(Decay.Window(70), Mechanism.Auto);
        var pipeline = Neighbours.Pipeline(Unit.AddedEvent, 0);
        var random = new Random(1);
        for (var history = 0; history < 6; history++)
        {
            int[] restarts = [.. Enumerable.Range(0, history).Select(_ => random.Next(100))];
            var without = Transcript.Of(pipeline, subject, [], 240, restarts: restarts);
            var spent = Enumerable.Range(0, 100)
                .Select(tick => Transcript.Of(pipeline, subject, [new(tick, 1)], 240, restarts: restarts).PartSpent(without));

            // A distinct count's rise and fall are not measured where they fall on anchors.
            Assert.True(without.Plan.DrawsAhead);
            Assert.All(spent, part => Assert.InRange(part, kind == "distinct" ? 0.1 : 0.999, Whole));
        }
    }

    [Fact]
    public void HolisticSumOfMixedSign_NeedsTheWholeRangeForEachTerm()
    {
        var subject = Subject.All["holistic"].Under(Decay.Window(1), Mechanism.Auto);
        var pipeline = Neighbours.Pipeline(Unit.AddedEvent, 0);
        var without = Transcript.Of(pipeline, subject, [new(1, 0)], 2);
        var with = Transcript.Of(pipeline, subject, [new(0, 0), new(1, 0)], 2);

        // The new event counts +1 and turns the old one from +1 to −1. That is more than k × max(|min|, |max|) = 2.
        var change = without.Sums.Zip(with.Sums, (a, b) => Math.Abs((double)(a.Exact - b.Exact))).Sum();
        Assert.Equal(3, change / with.Plan.UnitsPerOne);
        Assert.Equal(4, with.Plan.Forecast.Sensitivity);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(Delta)]
    public void LargestValuesOfAHeavyUser_DoNotWrap(double delta)
    {
        const int Events = 100_000;
        var pipeline = Neighbours.Pipeline(Unit.User, delta) with { MaxEventsPerUser = Events };
        var mechanism = delta > 0 ? Mechanism.Auto : Mechanism.Dyadic();
        var subject = Subject.All["sum of the largest values"].Under(Decay.Exponential(0.5), mechanism);
        Event[] events = [.. Enumerable.Range(0, Events + 10).Select(i => new Event(0, 1, Time: i))];
        Assert.InRange(PartSpent(pipeline, subject, events, [], ticks: 64), 0.999, Whole);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(Delta)]
    public void AnyWindowAfterTheFact_CostsOneMeasurement(double delta)
    {
        var count = Subject.All["count"];
        var subject = count with { Metric = count.Metric with { Decay = Decay.Window(200), AnyWindow = true } };
        var pipeline = Neighbours.Pipeline(Unit.AddedEvent, delta);
        Assert.InRange(PartSpent(pipeline, subject, [new(3, 0)], [], ticks: 400), 0.999, Whole);
    }

    [Fact]
    public void OneUserWhoReturnsAfterAWindow_SpendsTheWholeCapOfDistinctUsers()
    {
        var subject = Subject.All["distinct users"].Under(Decay.Window(3), Mechanism.Auto);
        var pipeline = Neighbours.Pipeline(Unit.User, 0);
        Assert.InRange(PartSpent(pipeline, subject, [new(0, 0), new(6, 0)], [], ticks: 12), 0.999, Whole);
    }

    [Fact]
    public void EventsOfOneInstantPastTheCap_AreChosenWhateverTheirArrival()
    {
        var subject = Subject.All["sum"].Under(Decay.Window(1), Mechanism.Auto);
        var pipeline = Neighbours.Pipeline(Unit.User, 0);
        var random = new Random(1);
        Event Draw() => new(Tick: random.Next(2), Symbol: random.Next(-1, 5), User: random.Next(10));
        Event[] events = [.. Enumerable.Range(0, 200).Select(_ => Draw())];
        var first = Transcript.Of(pipeline, subject, events, 2);
        for (var order = 0; order < 50; order++)
        {
            random.Shuffle(events);
            Assert.Equal(0, first.PartSpent(Transcript.Of(pipeline, subject, events, 2)));
        }
    }

    private static double PartSpent(PipelineSpec pipeline, Subject subject, Event[] one, Event[] other, int ticks) =>
        Transcript.Of(pipeline, subject, one, ticks).PartSpent(Transcript.Of(pipeline, subject, other, ticks));

    private static double Worst(Unit unit, double delta, Subject subject, int ticks)
    {
        var pipeline = Neighbours.Pipeline(unit, delta);
        var pairs = Neighbours.AllShort(unit, events => Transcript.Of(pipeline, subject, events, ticks));
        return pairs.Max(pair => pair.Item1.PartSpent(pair.Item2));
    }

    // Some bounds need more ticks than a short stream has, or add up changes that no one pair makes together.
    private static bool IsTight(string kind, Unit unit, double delta) => (kind, unit) switch
    {
        ("holistic", _) => false,
        ("distinct" or "distinct users" or "histogram of mixed sign", Unit.ReplacedEvent) => false,
        ("distinct users", Unit.User or Unit.UserInPeriod) => false,
        ("first seen" or "users first seen", Unit.UserInPeriod) => delta == 0,
        _ => true,
    };

    // A distinct count takes no fading decay, and in windows no β.
    private static bool IsAllowed(Subject subject) =>
        subject.Metric is not { Kind: MetricKind.Distinct }
            or { Decay.Kind: DecayKind.None or DecayKind.Window, Mechanism.Beta: null };
}
