using RxPrivacy.Engines;
using RxPrivacy.Operators.Tests.Evidence;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Releases;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Operators.Tests.State;

public sealed class EngineStateTests
{
    private static readonly Decay[] Decays =
    [
        Decay.None,
        Decay.Window(50),
        Decay.Windows([2, 9]),
        Decay.Exponential(0.99),
        Decay.Polynomial(1.5),
        Decay.Custom(age => 1.0 / (age + 1), 20),
    ];

    // Noise that is drawn ahead is the exception, since a restart abandons it.
    [Theory]
    [InlineData(Unit.AddedEvent, 0)]
    [InlineData(Unit.AddedEvent, 1e-6)]
    [InlineData(Unit.UserInPeriod, 0)]
    [InlineData(Unit.User, 1e-6)]
    public void SavedAndRestoredAtRandomTicks_ReleasesTheSameBitsAsAnUnbrokenRun(Unit unit, double delta)
    {
        var pipeline = Neighbours.Pipeline(unit, delta, period: 7) with { Epsilon = delta > 0 ? 1e5 : 1, TickCount = 120 };
        List<Subject> kinds =
            [Subject.All["histogram of sums"], Subject.All["first seen"], Subject.All["distinct"], Subject.All["variance"]];
        kinds.AddRange(Subject.All["distinct users"].In(3), Subject.All["first seen"].In(3));
        if (delta > 0)
            kinds.AddRange(Subject.Unlisted, Subject.Unlisted.In(3), kinds[2].InSelectedGroups(), kinds[3].InSelectedGroups());
        if (unit != Unit.AddedEvent)
            kinds.Add(kinds[0].In(3).Capped(new(4, 2, 2, 5)));

        Subject[] subjects = [.. from kind in kinds
                                 from decay in Decays
                                 from mechanism in (Mechanism[])[Mechanism.PlainTree, Mechanism.Dyadic()]
                                 where kind.Metric.Kind != MetricKind.Distinct || decay.Kind is DecayKind.None or DecayKind.Window
                                 select kind.Under(decay, mechanism)];
        MetricSpec[] metrics =
            [.. subjects.Select((subject, i) => subject.Metric with { Name = $"{i}", Share = new(1, subjects.Length) })];
        var random = new Random(1);
        var store = new MemoryStore();
        var noise = new Echo();
        var unbroken = Engine.Create(pipeline, metrics, noise);
        var broken = Engine.Create(pipeline, metrics, noise);

        for (var tick = 0; tick < 120; tick++)
        {
            for (var i = random.Next(6); i > 0; i--)
            {
                var e = new Event(tick + random.Next(4), random.Next(4), random.Next(60), random.Next()) { Group = i % 3 };
                foreach (var engine in (Engine[])[unbroken, broken])
                    engine.Add(e.Tick, e.Time, e.UserId, [.. subjects.Select(subject => subject.Reader()(e))]);
            }

            if (random.Next(3) == 0)
            {
                broken.Save(store);
                broken = random.Next(3) == 0 ? Engine.Restore(pipeline, metrics, noise, store, tick) : broken;
            }

            Assert.Equal(Figures(unbroken.Close()), Figures(broken.Close()));
        }
    }

    [Theory]
    [InlineData("sum", 0)]
    [InlineData("sum", 1e-6)]
    [InlineData("distinct", 0)]
    public void TenTimesTheAge_TakesNoMoreState(string kind, double delta)
    {
        foreach (var decay in Decays.Where(decay => kind == "sum" || decay.Kind == DecayKind.Window))
        {
            var subject = Subject.All[kind].Under(decay, Mechanism.Auto);
            var pipeline = Neighbours.Pipeline(Unit.AddedEvent, delta) with { TickCount = 500 };
            var engine = Engine.Create(pipeline, [subject.Metric], NoiseSource.UnsafeNone());
            var store = new MemoryStore();
            int SizeAt(int end)
            {
                for (; engine.NextTick < end; engine.Close())
                {
                    engine.Add(engine.NextTick, 0, default, [new() { Present = true, Item = new((ulong)engine.NextTick, 0) }]);
                    engine.Save(store);
                }

                return store.ToBytes().Length;
            }

            var young = SizeAt(600);
            Assert.InRange(SizeAt(6000), 0.8 * young, 1.2 * young);
        }
    }

    [Fact]
    public void OneTicksWrite_DoesNotGrowWithTheWindow()
    {
        static long Written(int window)
        {
            var metric = Subject.All["histogram"].Under(Decay.Window(window), Mechanism.Auto).Metric with { KeyCount = 100 };
            var engine = Engine.Create(Neighbours.Pipeline(Unit.AddedEvent, 0), [metric], NoiseSource.UnsafeNone());
            var store = new Scales();
            while (engine.NextTick < 5000)
                engine.Close();
            engine.Save(store);

            store.Bytes = 0;
            engine.Close();
            engine.Save(store);
            return store.Bytes;
        }

        // The longer window has one more level.
        Assert.InRange(Written(4000), 800, 3 * Written(100));
    }

    private static Figure[] Figures(MetricRelease[] releases) =>
        [.. releases.SelectMany(release => Enumerable.Range(0, release.Count).Select(i => release[i]))];

    /// <summary>Noise that is not 0, so that corrections matter, and that is the same in whatever order it is drawn.</summary>
    private sealed class Echo : NoiseSource
    {
        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy)
        {
            for (var i = 0; i < exact.Length; i++)
                noisy[i] = (double)exact[i] + (noise.Scale * Math.Cos((double)exact[i]));
        }
    }

    private sealed class Scales : IStateStore
    {
        public long Bytes { get; set; }

        public IEnumerable<(byte[] Key, byte[] Value)> Read(string section) => [];

        public void Put(string section, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value) => Bytes += key.Length + value.Length;

        public void Delete(string section, ReadOnlySpan<byte> key) => Bytes += key.Length;

        public void Clear(string prefix) => Bytes += prefix.Length;
    }
}
