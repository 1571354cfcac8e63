using RxPrivacy.Engines;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>
/// As <see cref="SensitivityTests"/>, for groups, for each limit of a metric's cap, and for active users. Each test tries all
/// that one protected unit can do in a short stream.
/// </summary>
public sealed class CapSensitivityTests
{
    private const double Delta = 1e-6;
    private const int Groups = 3;

    // The doubles of the test's own sums.
    private const double Whole = 1 + 1e-12;

    private static readonly Dictionary<string, MetricCap> Caps = new()
    {
        ["3 events"] = new(3, null, null, null),
        ["1 for each key"] = new(2, 1, null, null),
        ["1 key"] = new(3, null, 1, null),
        ["2 keys of 1"] = new(4, 1, 2, null),
        ["2 keys of 2"] = new(9, 2, 2, null),
    };

    private static readonly string[] Kinds =
    [
        "count", "sum of mixed sign", "histogram", "first seen", "users first seen", "distinct", "distinct users",
        "mean", "variance", "quantiles", "log quantiles", "holistic",
    ];

    public static MatrixTheoryData<string, string> KindsAndCaps { get; } = new(Kinds, Caps.Keys);

    public static MatrixTheoryData<string, Unit> KindsAndEvents { get; } = new(Kinds, [Unit.AddedEvent, Unit.ReplacedEvent]);

    public static MatrixTheoryData<int, int> PeriodsAndWindows { get; } = new([1, 2, 3, 4], [1, 2, 3, 4, 6]);

    [Theory]
    [MemberData(nameof(KindsAndCaps))]
    public void EveryShortPeriodOfAUser_SpendsNoMoreThanTheAllowance(string kind, string cap)
    {
        var subject = Grouped(kind).Capped(Caps[cap]);
        foreach (var delta in (double[])[0, Delta])
        {
            var worst = WorstPeriod(Neighbours.Pipeline(Unit.UserInPeriod, delta), subject);

            // A holistic predicate can do worse than the test's. Items that all enter one anchor's window have their changes
            // measured in part, and a rise and a fall under one kernel cancel in part.
            var isTight = kind != "holistic" && !kind.StartsWith("distinct", StringComparison.Ordinal)
                && (delta == 0 || !kind.EndsWith("first seen", StringComparison.Ordinal));
            Assert.InRange(worst, isTight ? 0.999 : 0.05, Whole);
        }
    }

    [Theory]
    [InlineData("count", 2.0, null)]
    [InlineData("sum", 7.5, null)]
    [InlineData("sum", 1.0, null)]
    [InlineData("sum of mixed sign", 11.0, null)]
    [InlineData("histogram of sums", 6.0, 1)]
    public void EveryShortPeriodUnderATotal_SpendsTheAllowanceAndNoMore(string kind, double total, int? perKey)
    {
        var subject = Grouped(kind).Capped(new(9, perKey, null, total));
        foreach (var delta in (double[])[0, Delta])
            Assert.InRange(WorstPeriod(Neighbours.Pipeline(Unit.UserInPeriod, delta), subject), 0.999, Whole);
    }

    [Theory]
    [MemberData(nameof(KindsAndEvents))]
    public void EveryShortStreamInGroups_SpendsNoMoreThanTheAllowance(string kind, Unit unit)
    {
        // Each of two symbols in each of two groups, or nothing, in each of three steps.
        var subject = Grouped(kind);
        Event[] Choices(int tick) =>
            [new(tick, Event.Rejected), .. Enumerable.Range(0, 4).Select(i => new Event(tick, i / 2) { Group = i % 2 })];
        var streams = (from a in Choices(0) from b in Choices(1) from c in Choices(2) select (Event[])[a, b, c]).ToList();
        foreach (var delta in (double[])[0, Delta])
        {
            var pipeline = Neighbours.Pipeline(unit, delta);
            var runs = streams.ConvertAll(events => (Events: events, Run: Transcript.Of(pipeline, subject, events, ticks: 8)));
            var losses = from one in runs
                         from other in runs
                         where AreNeighbours(one.Events, other.Events)
                         select one.Run.PartSpent(other.Run);
            var isLoose = kind == "holistic" || (unit == Unit.ReplacedEvent && kind is "sum of mixed sign" or "distinct"
                or "distinct users") || (delta > 0 && kind.EndsWith("first seen", StringComparison.Ordinal));
            Assert.InRange(losses.Max(), isLoose ? 0.1 : 0.999, Whole);
        }

        bool AreNeighbours(Event[] one, Event[] other) =>
            one.Zip(other).Where(pair => pair.First != pair.Second).ToArray() is [var (before, _)]
            && (unit == Unit.ReplacedEvent || before.Symbol == Event.Rejected);
    }

    // Of the user's other periods, only the last event before this one and the first after it can matter.
    [Theory]
    [MemberData(nameof(PeriodsAndWindows))]
    public void ActiveUsers_InAnyPeriodAndWindow_SpendNoMoreThanTheAllowance(int period, int window)
    {
        var subject = Subject.All["distinct users"].Under(Decay.Window(window), Mechanism.Auto);
        var pipeline = Neighbours.Pipeline(Unit.UserInPeriod, 0, period) with { MaxEventsPerUser = 50 };
        var worst = 0.0;
        for (var start = period; start == period || (start - period) % window != 0; start += period)
        {
            var ticks = start + (2 * period) + window;
            foreach (var others in from before in AtMostOne(start - period)
                                   from after in AtMostOne(start + period)
                                   select (Event[])[.. before, .. after])
            {
                // The metric begins one tick late, and its anchors must not follow it.
                Transcript Run(Event[] own) => Transcript.Of(pipeline, subject, [.. others, .. own], ticks, firstTick: 1);
                var without = Run([]);
                worst = Math.Max(worst, Subsets(start).Max(own => without.PartSpent(Run(own))));
            }
        }

        // Two runs need a gap, and a change at an anchor is not measured. So only whole periods are sure to reach the bound.
        Assert.InRange(worst, window % period == 0 ? 0.999 : 0.6, Whole);

        IEnumerable<Event[]> AtMostOne(int from) =>
            [[], .. Enumerable.Range(from, period).Select(tick => (Event[])[new(tick, 0)])];

        IEnumerable<Event[]> Subsets(int from) => Enumerable.Range(1, (1 << period) - 1)
            .Select(bits => Enumerable.Range(0, period).Where(i => ((bits >> i) & 1) == 1))
            .Select(offsets => offsets.Select(i => new Event(from + i, 0)).ToArray());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(Delta)]
    public void LongStreamsInGroupsUnderAnyCap_StayWithinTheAllowance(double delta)
    {
        const int Ticks = 60;
        var random = new Random(7);
        Decay[] decays = [Decay.None, Decay.Window(4), Decay.Window(20), Decay.Windows([3, 10, 14])];
        for (var round = 0; round < 300; round++)
        {
            var period = random.Next(1, 15);
            var unit = random.Next(4) == 0 ? Unit.User : Unit.UserInPeriod;
            var cap = new MetricCap(random.Next(1, 7), random.Next(1, 5), random.Next(1, 4), null);
            var subject = Grouped(Kinds[round % Kinds.Length]).Under(decays[random.Next(4)], Mechanism.Auto).Capped(cap);
            var pipeline = Neighbours.Pipeline(unit, delta, period);
            var (one, other) = Neighbours.RandomLong(unit, random, subject.Offers.Length, Ticks, period);
            Transcript Run(Event[] events) =>
                Transcript.Of(pipeline, subject, events.Select(e => e with { Group = e.Time % Groups }), Ticks + 25);
            Assert.InRange(Run(one).PartSpent(Run(other)), 0, Whole);
        }
    }

    [Fact]
    public void OfferWithACellOfItsOwnMaking_EscapesNoLimit()
    {
        var subject = Grouped("count").Capped(new(5, 1, null, null));
        var engine = Engine.Create(Neighbours.Pipeline(Unit.User, 0), [subject.Metric], NoiseSource.UnsafeNone());
        for (var i = 0; i < 5; i++)
            engine.Add(0, i, default, [new() { Present = true, Payload = $"{i}", Item = new((ulong)i, 0) }]);

        Assert.Equal(1, engine.Close()[0][0].Value, tolerance: 1e-9);
    }

    private static Subject Grouped(string kind) => Subject.All[kind].Under(Decay.Window(3), Mechanism.Auto).In(Groups);

    // Up to four events in the two ticks of the first period. Later, the user and another bring the same items to each group.
    private static double WorstPeriod(PipelineSpec pipeline, Subject subject)
    {
        var hasItems = subject.Metric.Kind is MetricKind.FirstSeen or MetricKind.Distinct or MetricKind.Holistic;
        var possible = Enumerable.Range(0, 2 * Groups).Select(i => new Event(i / Groups, 0) { Group = i % Groups }).ToArray();
        Event[] later = [.. from item in Enumerable.Range(0, 4)
                            from place in Enumerable.Range(0, Groups)
                            select new Event(4 + (2 * place), item, User: item) { Group = place }];
        Transcript Run(Event[] events) => Transcript.Of(pipeline, subject, events, ticks: hasItems ? 12 : 5);

        Event[] others = hasItems ? later : [];
        var without = Run(others);
        int[] variants = hasItems ? [0] : [0, 1];
        return Neighbours.Bags(possible, 4)
            .SelectMany(_ => variants, Offering)
            .Max(own => without.PartSpent(Run([.. own, .. others])));

        IEnumerable<Event> Offering(Event[] bag, int variant) =>
            bag.Select((e, i) => e with { Symbol = hasItems ? i : variant, Time = i });
    }
}
