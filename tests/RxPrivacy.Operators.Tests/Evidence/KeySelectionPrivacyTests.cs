using RxPrivacy.Engines;
using RxPrivacy.Numerics;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.Privacy.Metrics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>
/// Key selection is the one place where the data decides what is measured. Given the same verdicts, the tests that both
/// neighbours run and the sums of the selected keys must fit ρ, and the tests that only one runs must pass within δ.
/// </summary>
public sealed class KeySelectionPrivacyTests
{
    private const double Delta = 1e-6;
    private const int Keys = 2;

    public static MatrixTheoryData<Unit, bool> UnitsAndDecays { get; } = new(Enum.GetValues<Unit>(), [false, true]);

    public static MatrixTheoryData<string, Unit> KindsOfGroups { get; } =
        new(["sum", "histogram", "first seen", "distinct", "distinct users", "variance", "holistic"], Enum.GetValues<Unit>());

    [Theory]
    [MemberData(nameof(KindsOfGroups))]
    public void EveryShortStreamInSelectedGroups_StaysWithinRhoAndDelta(string kind, Unit unit)
    {
        var subject = Subject.All[kind].Under(Decay.Window(3), Mechanism.Auto).InSelectedGroups();
        var pipeline = Neighbours.Pipeline(unit, Delta);
        var pairs = Neighbours.AllShort(unit, events => new Run(pipeline, subject, events, ticks: 7, selectsAt: 1));
        var losses = pairs.Select(pair => pair.Item1.Against(pair.Item2)).ToArray();
        Assert.InRange(losses.Max(loss => loss.PartOfRho), 0.1, 1 + 1e-12);
        Assert.InRange(losses.Max(loss => loss.PartOfDelta), 0.2, 1);
    }

    [Theory]
    [InlineData(2, null, null)]
    [InlineData(3, null, null)]
    [InlineData(null, 1, 1)]
    public void EveryShortStreamUnderMinUsersOrACap_StaysWithinRhoAndDelta(int? minUsers, int? perKey, int? keys)
    {
        var unlisted = Subject.Unlisted.Under(Decay.Window(3), Mechanism.Auto).Capped(new(null, perKey, keys, MaxTotal: 4));
        var subject = unlisted with { Metric = unlisted.Metric with { MinUsers = minUsers } };
        var pipeline = Neighbours.Pipeline(Unit.UserInPeriod, Delta);

        // In every tick, each key has one user fewer than it needs to be tested.
        Event[] crowd = [.. from tick in Enumerable.Range(0, Neighbours.ShortTicks)
                            from user in Enumerable.Range(0, Keys * (minUsers - 1 ?? 0))
                            select new Event(tick, user % Keys, User: 100 + user)];
        Run RunOf(Event[] events) => new(pipeline, subject, [.. events, .. crowd], ticks: 9, selectsAt: 3);
        var losses = Neighbours.AllShort(Unit.UserInPeriod, RunOf).Select(pair => pair.Item1.Against(pair.Item2)).ToArray();
        Assert.InRange(losses.Max(loss => loss.PartOfRho), 0.4, 1 + 1e-12);
        Assert.InRange(losses.Max(loss => loss.PartOfDelta), 0.99, 1);
    }

    [Theory]
    [MemberData(nameof(UnitsAndDecays))]
    public void EveryShortStream_StaysWithinRhoAndDelta(Unit unit, bool isTotal)
    {
        var subject = Subject.Unlisted.Under(isTotal ? Decay.RunningTotal(3) : Decay.Window(3), Mechanism.Auto);
        var pipeline = Neighbours.Pipeline(unit, Delta);
        var losses = ((int[])[1, Neighbours.ShortTicks])
            .SelectMany(selectsAt => Neighbours.AllShort(unit, events => new Run(pipeline, subject, events, ticks: 9, selectsAt)))
            .Select(pair => pair.Item1.Against(pair.Item2))
            .ToArray();
        Assert.InRange(losses.Max(loss => loss.PartOfRho), 0.4, 1 + 1e-12);

        // A replacement is charged for two keys, but each neighbour has only one of them.
        Assert.InRange(losses.Max(loss => loss.PartOfDelta), unit == Unit.ReplacedEvent ? 0.49 : 0.99, 1);
    }

    [Fact]
    public void OneMoreEventOfAKeyThatIsSelectedLater_SpendsTheWholeRho()
    {
        var pipeline = Neighbours.Pipeline(Unit.AddedEvent, Delta);
        var subject = Subject.Unlisted.Under(Decay.Window(3), Mechanism.Auto);
        var one = new Run(pipeline, subject, [new(2, 0)], ticks: 9, selectsAt: 3);
        var two = new Run(pipeline, subject, [new(2, 0), new(2, 0)], ticks: 9, selectsAt: 3);
        Assert.InRange(one.Against(two).PartOfRho, 0.999, 1 + 1e-12);
    }

    [Theory]
    [MemberData(nameof(UnitsAndDecays))]
    public void LongStreamsInAnyOrder_StayWithinRhoAndDelta(Unit unit, bool isTotal)
    {
        const int Ticks = 120;
        const int Period = 35;
        var subject = Subject.Unlisted.Under(isTotal ? Decay.RunningTotal(50) : Decay.Window(50), Mechanism.Auto);
        var pipeline = Neighbours.Pipeline(unit, Delta, Period);
        var random = new Random((int)unit);
        for (var round = 0; round < 40; round++)
        {
            var (one, other) = Neighbours.RandomLong(unit, random, subject.Offers.Length, Ticks, Period);
            var selectsAt = random.Next(Ticks + 20);
            Run RunOf(Event[] events) => new(pipeline, subject, events, Ticks + 60, selectsAt);
            var (rho, delta) = RunOf(one).Against(RunOf(other));
            Assert.InRange(rho, 0, 1 + 1e-12);
            Assert.InRange(delta, 0, 1);
        }
    }

    [Theory]
    [InlineData(1, 1e-6, 1)]
    [InlineData(6, 1e-9, 32)]
    [InlineData(0.1, 1e-100, 5)]
    [InlineData(1, 0.1, 1)]
    [InlineData(1e6, 1e-6, 3)]
    public void KeysOfOneUserAlone_PassWithinHalfOfDeltaByTheExactTail(double epsilon, double delta, int cap)
    {
        var pipeline = Neighbours.Pipeline(Unit.User, delta) with { Epsilon = epsilon, MaxEventsPerUser = cap };
        var keys = Enumerable.Range(0, 2 * cap);
        var unlisted = Subject.Unlisted.Under(Decay.Window(20), Mechanism.Auto);
        var subject = unlisted with { Offers = [.. keys.Select(key => (key, 1.0))] };
        var run = Transcript.Of(pipeline, subject, keys.Select(key => new Event(key % 20, key)), ticks: 100);

        var chance = run.KeyTests.Sum(test => ChanceOfPassing(run.Plan.Selection, test));
        Assert.InRange(chance / DeltaOf(run.Plan), 0.98, 1);
    }

    [Theory]
    [InlineData(-1, 0)]
    [InlineData(0, 1)]
    public void NoisyCountAtTheThreshold_IsSelectedAndOneBelowIsNot(int offset, int shown)
    {
        var pipeline = Neighbours.Pipeline(Unit.AddedEvent, Delta);
        var subject = Subject.Unlisted.Under(Decay.Window(1), Mechanism.Auto);
        var threshold = MetricPlan.Create(pipeline, subject.Metric).Selection.Threshold;
        var engine = Engine.Create(pipeline, [subject.Metric], new Constant(threshold + offset));
        engine.Add(0, 0, default, [subject.Reader()(new(0, 0))]);
        Assert.Equal(shown, engine.Close()[0].Count);
    }

    [Fact]
    public void KeysThatFirstOccurredAtDifferentTicks_HaveTheSameStdDev()
    {
        foreach (var decay in (Decay[])[Decay.None, Decay.Window(10), Decay.Exponential(0.9), Decay.Polynomial(1)])
        {
            var subject = Subject.Unlisted.Under(decay, Mechanism.Auto);
            var pipeline = Neighbours.Pipeline(Unit.AddedEvent, Delta) with { TickCount = 30 };
            var engine = Engine.Create(pipeline, [subject.Metric], NoiseSource.UnsafeNone());
            foreach (var e in Enumerable.Range(0, 2000).Select(i => new Event(15, i % Keys)).Append(new(7, 0)))
                engine.Add(e.Tick, 0, default, [subject.Reader()(e)]);

            var releases = Enumerable.Range(0, 30).Select(_ => engine.Close()[0]).ToArray();
            Assert.All(releases[..15], release => Assert.Equal(0, release.Count));
            Assert.All(releases[15..], release => Assert.Equal(release[0].StdDev, release[1].StdDev));
        }
    }

    private static double DeltaOf(MetricPlan plan) => plan.Pipeline.Delta * plan.Spec.Share.ToDouble() / 2;

    // The discrete Gaussian's mass from the threshold on, term by term. The whole mass is at least σ√(2π).
    private static double ChanceOfPassing(SelectionPlan plan, Measurement test)
    {
        var sigma = test.Noise.Scale;
        double Term(double z) => Math.Exp(-z * z / 2 / sigma / sigma);
        var sum = 0.0;
        for (var z = plan.Threshold - (double)test.Exact; Term(z) is var term && term > sum * 1e-15; z++)
            sum += term;

        return sum / sigma / Math.Sqrt(2 * Math.PI);
    }

    private sealed class Constant(double value) : NoiseSource
    {
        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy) => noisy.Fill(value);
    }

    private sealed class Run
    {
        private static readonly Memo<(double Threshold, Int128 Exact), double> Chances = new();

        private readonly Transcript _all;

        // Longer epochs hold shorter ones, so a key's tests in one tick are told apart by counting from the longest.
        private readonly Dictionary<(int Key, int Tick, int FromLongest), Measurement> _tests = [];

        /// <summary>
        /// Other users give both keys an event in the tick of the selection, so that both neighbours can select them.
        /// </summary>
        public Run(PipelineSpec pipeline, Subject subject, Event[] events, int ticks, int selectsAt)
        {
            events = [.. events, .. Enumerable.Range(0, Keys).Select(key => new Event(selectsAt, key, User: 1000 + key))];
            _all = Transcript.Of(pipeline, subject, events, ticks, selectsAt);
            var admitted = Admitted(pipeline, subject, events);
            for (var key = 0; key < Keys; key++)
            {
                bool HasKey(Event e) => e.Symbol >= 0 && subject.Offers[e.Symbol].Key == key;
                var alone = admitted.Select(e => HasKey(e) ? e : e with { Symbol = Event.Rejected });
                var tests = Transcript.Of(pipeline, subject, alone, ticks, selectsAt).KeyTests;
                foreach (var tick in tests.GroupBy(test => test.Tick))
                {
                    foreach (var (fromLongest, test) in tick.Reverse().Index())
                        _tests[(key, tick.Key, fromLongest)] = test;
                }
            }

            // No key changes how another is tested.
            var together = _all.KeyTests.Select(test => (test.Tick, test.Exact)).Order();
            var apart = _tests.Values.Select(test => (test.Tick, test.Exact)).Order();
            Assert.True(together.SequenceEqual(apart));
        }

        public (double PartOfRho, double PartOfDelta) Against(Run other)
        {
            var rho = _tests.Sum(test => other._tests.TryGetValue(test.Key, out var twin) ? Transcript.Rho(test.Value, twin) : 0);
            return (
                _all.PartSpent(other._all) + (rho / _all.Plan.Allowance.Amount.ToDouble()),
                Math.Max(ChanceAlone(other), other.ChanceAlone(this)) / DeltaOf(_all.Plan));
        }

        // A user's events of one key can use up the cap for another, so a key is run alone on what the cap has left of it.
        private static List<Event> Admitted(PipelineSpec pipeline, Subject subject, Event[] events)
        {
            if (pipeline.MaxEventsPerUser is null)
                return [.. events];

            var users = new IdNumbers("users");
            var quota = new MetricTerms(pipeline, subject.Metric, new Layouts()).NewQuota(users);
            var periods = events.OrderBy(e => (e.Tick, e.Time)).GroupBy(e => e.Tick / pipeline.CapPeriodTicks);
            List<Event> admitted = [];
            foreach (var period in periods)
            {
                quota.Renew();
                admitted.AddRange(period.Where(e => e.Symbol >= 0 && IsAdmitted(e)));
            }

            return admitted;

            bool IsAdmitted(Event e) => quota.Take(new(e.UserId, users.NumberOf(e.UserId)), subject.Reader()(e)).IsAdmitted;
        }

        private double ChanceAlone(Run other)
        {
            var plan = _all.Plan.Selection;
            double Chance(Measurement test) => Chances.Get((plan.Threshold, test.Exact), () => ChanceOfPassing(plan, test));
            return _tests.Where(test => !other._tests.ContainsKey(test.Key)).Sum(test => Chance(test.Value));
        }
    }
}
