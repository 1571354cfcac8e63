using BenchmarkDotNet.Attributes;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;

namespace RxPrivacy.Benchmarks;

/// <summary>Closing one tick of a histogram of 100,000 keys, every one of which had an event.</summary>
[Config(typeof(SteadyState))]
public class TickBenchmarks
{
    private const int Keys = 100_000;
    private const int Ticks = 24;

    private readonly RandomBits _bits = RandomBits.Secure();
    private readonly Draws _draws = new();
    private Engine _engine;
    private Engine _twin;

    [Params("window", "half-life", "window, δ", "half-life, δ")]
    public string Metric { get; set; }

    [GlobalSetup]
    public void SetUp()
    {
        var pipeline = new PipelineSpec { Epsilon = 1, Delta = Metric.EndsWith('δ') ? 1e-6 : 0, Tick = TimeSpan.FromMinutes(1) };
        var hour = TimeSpan.FromHours(1);
        var decay = Metric.StartsWith('w') ? Decay.Window(hour) : Decay.HalfLife(hour);
        var metric = new MetricSpec { Name = "keys", Kind = MetricKind.Histogram, Share = 1, KeyCount = Keys, Decay = decay };
        _engine = Engine.Create(pipeline, [metric], NoiseSource.Secure());
        _twin = Engine.Create(pipeline, [metric], _draws);
    }

    [IterationSetup(Target = nameof(DrawItsNoise))]
    public void ListDraws()
    {
        _draws.Due.Clear();
        for (var tick = 0; tick < Ticks; tick++)
            _twin.Close();
    }

    [IterationSetup(Target = nameof(CloseTheTick))]
    public void AddEvents()
    {
        for (var i = 0; i < Ticks * Keys; i++)
            _engine.Add(_engine.NextTick + (i / Keys), 0, default, [new() { Present = true, Bin = (int)(i * 7919L % Keys) }]);
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Ticks)]
    public long DrawItsNoise()
    {
        var sum = 0L;
        foreach (var (noise, count) in _draws.Due)
        {
            for (var i = 0; i < count; i++)
                sum += noise.Sample(_bits);
        }

        return sum;
    }

    [Benchmark(OperationsPerInvoke = Ticks)]
    public void CloseTheTick()
    {
        for (var tick = 0; tick < Ticks; tick++)
            _engine.Close();
    }

    /// <summary>Notes what an engine would draw.</summary>
    private sealed class Draws : NoiseSource
    {
        public List<(Distribution Noise, int Count)> Due { get; } = [];

        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy)
        {
            Due.Add((noise, exact.Length));
            noisy.Clear();
        }

        public override TreeNoise DrawAhead(LevelNoise[] levels, int lanes) => new TreeDraws(this, levels);
    }

    private sealed class TreeDraws(Draws draws, LevelNoise[] levels) : TreeNoise
    {
        public override void Open(int level, Span<double> residuals) => draws.Due.Add((levels[level].Noise, residuals.Length));

        public override void Perturb(ReadOnlySpan<Int128> tick, Span<double> noisy) =>
            draws.Perturb(tick, levels[0].Noise, noisy);
    }
}
