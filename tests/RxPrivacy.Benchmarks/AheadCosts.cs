using System.Diagnostics;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using static System.FormattableString;

namespace RxPrivacy.Benchmarks;

/// <summary>The memory and the time of a histogram whose noise is drawn ahead, against the same under the plain tree.</summary>
internal static class AheadCosts
{
    private const int Keys = 10_000;

    private static readonly (string Name, Decay Decay, int Ticks)[] Cases =
    [
        ("window 24", Decay.Window(24), 400),
        ("window 1,024", Decay.Window(1024), 1500),
        ("α = 0.98", Decay.Exponential(0.98), 400),
        ("α = 0.999", Decay.Exponential(0.999), 1500),
        ("running total over 65,536 ticks", Decay.RunningTotal(65_536), 11_000),
    ];

    public static void Print(TextWriter output)
    {
        // This run has the code compiled.
        Array.ForEach([Mechanism.Auto, Mechanism.PlainTree], mechanism => Measure(Decay.Window(1024), 1500, mechanism));
        output.WriteLine("| Decay | Bytes for a key | Against plain | Time against plain | Opening a top block | First tick |");
        output.WriteLine("| --- | --- | --- | --- | --- | --- |");
        foreach (var (name, decay, ticks) in Cases)
        {
            var ahead = Measure(decay, ticks, Mechanism.Auto);
            var plain = Measure(decay, ticks, Mechanism.PlainTree);
            var mean = ahead.Times[1..].Average();
            var openings = ahead.Times.Where((_, tick) => tick > 0 && tick % ahead.TopSpan == 0).Order().ToList();
            output.WriteLine(
                Invariant($"| {name} | {ahead.Bytes:N0} | {ahead.Bytes / plain.Bytes:N2} | {mean / plain.Times.Average():N1} ")
                + Invariant($"| {openings[openings.Count / 2] / mean:N1} | {ahead.Times[0] / mean:N0} |"));
        }
    }

    private static (double Bytes, double[] Times, long TopSpan) Measure(Decay decay, int ticks, Mechanism mechanism)
    {
        var pipeline = new PipelineSpec { Epsilon = 1, Tick = TimeSpan.FromSeconds(1) };
        var metric = new MetricSpec
        {
            Name = "keys",
            Kind = MetricKind.Histogram,
            Share = 1,
            KeyCount = Keys,
            Decay = decay,
            Mechanism = mechanism,
        };
        var times = new double[ticks];
        Engine.Create(pipeline, [metric with { KeyCount = 1 }], NoiseSource.Secure());
        var before = GC.GetTotalMemory(forceFullCollection: true);
        var engine = Engine.Create(pipeline, [metric], NoiseSource.Secure());
        var releases = Array.Empty<Releases.MetricRelease>();
        for (var tick = 0; tick < ticks; tick++)
        {
            var began = Stopwatch.GetTimestamp();
            releases = engine.Close();
            times[tick] = Stopwatch.GetElapsedTime(began).TotalSeconds;
        }

        // The open tick has an event for each key, and the latest release is still held.
        for (var key = 0; key < Keys; key++)
            engine.Add(engine.NextTick, 0, default, [new() { Present = true, Bin = key }]);

        var bytes = GC.GetTotalMemory(forceFullCollection: true) - before;
        GC.KeepAlive(releases);
        return ((double)bytes / Keys, times, engine.Plans[0].Levels[^1].Span);
    }
}
