using RxPrivacy.Calendars;
using RxPrivacy.Engines;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Releases;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Operators.Tests.Privacy.Budget;

/// <summary>
/// Random changes, kills and restarts. One user has an event in every tick, often ahead of its time, and each metric is a
/// sum over one tick. So the releases themselves show which shares each event came under.
/// </summary>
public sealed class RosterHistoryTests
{
    private static readonly Cadence Day = new(CalendarUnit.Day);

    [Theory]
    [InlineData("event")]
    [InlineData("3 ticks")]
    [InlineData("week")]
    [InlineData("life")]
    public void NoProtectedUnit_IsEverUnderMoreThanTheWholeBudget(string unit)
    {
        List<Fraction> totals = [];
        var mostEverSpent = default(Fraction);
        for (var seed = 0; seed < 150; seed++)
        {
            var history = new History(Pipeline(unit), new Random(seed));
            for (var run = 0; run < 20; run++)
                history.Run();

            var units = history.Counted.GroupBy(each => UnitOf(unit, each.Tick));
            totals.AddRange(units.Select(Spent));
            mostEverSpent = new[] { mostEverSpent, Spent(history.Counted) }.MaxBy(share => share.ToDouble());
        }

        Assert.All(totals, total => Assert.True(total <= 1));
        Assert.Contains(Fraction.One, totals);
        Assert.Equal(unit != "life", mostEverSpent > 1);

        static Fraction Spent(IEnumerable<(long Tick, int Metric, Fraction Share)> counted) =>
            Fraction.Sum(counted.DistinctBy(each => each.Metric).Select(each => each.Share));
    }

    [Theory]
    [InlineData("event", 5)]
    [InlineData("3 ticks", 6)]
    [InlineData("week", 7)]
    public void RetiredShare_GoesToTheFirstUnitThatItHadNoPartIn(string unit, long firstTick)
    {
        var store = StoreAfter(Pipeline(unit), ticks: 4);

        var changes = Restore(Pipeline(unit), [Sum("a", 4, max: 2)], store, newFrom: 5).Changes;

        Assert.Equal([new("a", ChangeKind.Stops, 4, "max"), new("a", ChangeKind.Starts, firstTick)], changes);
    }

    [Fact]
    public void UnderACapForLife_OnlyAShareThatMeasuredNothingComesBack()
    {
        var pipeline = Pipeline("life");

        Restore(pipeline, [Sum("b", 4)], StoreAfter(pipeline, ticks: 0), newFrom: 1);
        var refusal = Assert.Throws<PrivacyBudgetException>(() => Restore(pipeline, [Sum("b", 1)], StoreAfter(pipeline, 1), 1));

        Assert.Contains("not refunded", refusal.Message);
    }

    [Fact]
    public void WithoutADurableDriver_NoShareComesBack() => Assert.Throws<PrivacyBudgetException>(() =>
        Engine.Restore(Pipeline("event"), [Sum("b", 1)], NoiseSource.UnsafeNone(), StoreAfter(Pipeline("event"), 1), newFrom: 9));

    private static long UnitOf(string unit, long tick) => unit switch
    {
        "event" => tick,
        "3 ticks" => tick / 3,
        "week" => tick / 7,
        _ => 0,
    };

    // Tick 0 is a Monday.
    private static PipelineSpec Pipeline(string unit) => new()
    {
        Epsilon = 1,
        Tick = Day,
        Timeline = new(Sale.Start.UtcDateTime, Day, end: null),
        MaxEventsPerUser = unit == "event" ? null : 1000,
        CapPeriod = unit switch { "3 ticks" => TimeSpan.FromDays(3), "week" => new Cadence(CalendarUnit.Week), _ => null },
    };

    private static MetricSpec Sum(string name, int quarters, double max = 1) =>
        new() { Name = name, Kind = MetricKind.Sum, Share = new(quarters, 4), Decay = Decay.Window(1), Bounds = (0, max) };

    private static Engine Restore(PipelineSpec pipeline, MetricSpec[] metrics, MemoryStore store, long newFrom) =>
        Engine.Restore(pipeline, metrics, NoiseSource.UnsafeNone(), store, newFrom, leeway: Leeway.Shares);

    private static MemoryStore StoreAfter(PipelineSpec pipeline, int ticks)
    {
        var engine = Engine.Create(pipeline, [Sum("a", 4)], NoiseSource.UnsafeNone());
        while (engine.NextTick < ticks)
            engine.Close();

        var store = new MemoryStore();
        engine.Save(store);
        return store;
    }

    private sealed class History(PipelineSpec pipeline, Random random)
    {
        private readonly MemoryStore _store = StoreAfter(pipeline, ticks: 0);

        // As of the last save: the settings, the next tick to have its event, and a number for each metric's present life.
        private (PipelineSpec Pipeline, MetricSpec[] Metrics) _settings = (pipeline, [Sum("a", 4)]);
        private long _nextEvent;
        private Dictionary<string, int> _lives = new() { ["a"] = 0 };
        private int _lastLife;
        private long _clock;

        public List<(long Tick, int Metric, Fraction Share)> Counted { get; } = [];

        public void Run()
        {
            var settings = Changed();
            _clock += random.Next(3);
            Engine engine;
            try
            {
                engine = Restore(settings.Pipeline, settings.Metrics, _store, _clock + 1);
            }
            catch (PrivacyBudgetException)
            {
                return;
            }

            var lives = settings.Metrics.ToDictionary(metric => metric.Name, metric => LifeOf(metric, settings.Pipeline));

            // A kill comes before any save, or after one. What was not saved was never published.
            for (var saves = random.Next(4); saves > 0; saves--)
            {
                _clock += random.Next(3);
                for (var ahead = _clock + random.Next(4); _nextEvent <= ahead; _nextEvent++)
                    engine.Add(_nextEvent, time: 0, user: default, [.. settings.Metrics.Select(_ => One)]);

                for (var behind = _clock - random.Next(3); engine.NextTick < behind;)
                    Note(engine.NextTick, settings.Metrics.Zip(engine.Close()), lives);

                engine.Save(_store);
                _settings = settings;
                _lives = lives;
            }
        }

        private static Contribution One => new() { Present = true, Value = 1 };

        private int LifeOf(MetricSpec metric, PipelineSpec now) =>
            _settings.Metrics.Any(old => IsSame(old, metric)) && now == _settings.Pipeline
                ? _lives[metric.Name]
                : ++_lastLife;

        private static bool IsSame(MetricSpec one, MetricSpec other) =>
            (one.Name, one.Share, one.Bounds) == (other.Name, other.Share, other.Bounds);

        private void Note(long tick, IEnumerable<(MetricSpec, MetricRelease)> releases, Dictionary<string, int> lives)
        {
            foreach (var (metric, release) in releases)
            {
                if (release.Count > 0 && release[0].Value > 0.5)
                    Counted.Add((tick, lives[metric.Name], metric.Share));
            }
        }

        private (PipelineSpec Pipeline, MetricSpec[] Metrics) Changed()
        {
            var (spec, metrics) = _settings;
            if (random.Next(8) == 0 && spec.MaxEventsPerUser is { } cap)
                spec = spec with { MaxEventsPerUser = cap + 1 };

            var kept = metrics.Where(_ => random.Next(3) > 0);
            var made = Enumerable.Range(0, random.Next(3))
                .Select(_ => Sum("abc"[random.Next(3)].ToString(), random.Next(1, 5), max: random.Next(1, 3)));
            return (spec, [.. made.Concat(kept).DistinctBy(metric => metric.Name)]);
        }
    }
}
