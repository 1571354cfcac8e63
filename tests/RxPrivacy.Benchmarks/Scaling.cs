using System.Diagnostics;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using static System.FormattableString;

namespace RxPrivacy.Benchmarks;

/// <summary>What ten times the events, ticks, keys or rows cost in time and in memory.</summary>
internal static class Scaling
{
    private const int HeapLimit = 64 << 20;

    public static void Print(TextWriter output)
    {
        output.WriteLine("| Ten times the | From | Time | Memory |");
        output.WriteLine("| --- | --- | --- | --- |");
        Row("events of a sum", 10_000_000, events => Run(keys: 1, ticks: 2000, events));
        Row("ticks of a sum", 100_000, ticks => Run(keys: 1, ticks, events: ticks));
        Row("keys of a histogram", 1000, keys => Run(keys, ticks: 2000, events: 2000));
        Row($"rows of `replay`, with the heap limited to {HeapLimit >> 20} MiB", 2_000_000, Replay);

        void Row(string what, int size, Func<int, (double Seconds, double Bytes)> run)
        {
            // The first run warms up.
            run(size);
            var small = run(size);
            var large = run(10 * size);
            var time = large.Seconds / small.Seconds;
            var memory = large.Bytes / small.Bytes;
            output.WriteLine(Invariant($"| {what} | {size:N0} | × {time:0.0} | × {memory:0.00} ({large.Bytes / 1024:N0} KiB) |"));
        }
    }

    // Memory is what the engine still holds at the end. The window is 1,000 ticks.
    private static (double Seconds, double Bytes) Run(int keys, int ticks, int events)
    {
        var metric = new MetricSpec
        {
            Name = "sum",
            Kind = MetricKind.Histogram,
            KeyCount = keys,
            Bounds = (0, 10),
            Share = 1,
            Decay = Decay.Window(1000),
        };
        var before = GC.GetTotalMemory(forceFullCollection: true);
        var clock = Stopwatch.StartNew();
        var engine = Engine.Create(new() { Epsilon = 1, Tick = TimeSpan.FromSeconds(1) }, [metric], NoiseSource.Secure());
        for (; engine.NextTick < ticks; engine.Close())
        {
            for (var i = 0; i < events / ticks; i++)
                engine.Add(engine.NextTick, 0, default, [new() { Present = true, Value = i & 7 }]);
        }

        var seconds = clock.Elapsed.TotalSeconds;
        var bytes = GC.GetTotalMemory(forceFullCollection: true) - before;
        GC.KeepAlive(engine);
        return (seconds, bytes);
    }

    // Time is the process's own CPU time, and memory its peak working set, both taken as the input ends.
    private static (double Seconds, double Bytes) Replay(int rows)
    {
        var pipeline = Path.GetTempFileName();
        File.WriteAllText(pipeline, RatingsFile.Pipeline);
        var worker = Path.Combine(AppContext.BaseDirectory, "RxPrivacy.Worker.dll");
        using var replay = Process.Start(new ProcessStartInfo("dotnet", [worker, "replay", pipeline, "-"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["DOTNET_GCHeapHardLimit"] = $"{HeapLimit:x}" },
        });
        RatingsFile.Write(replay.StandardInput.BaseStream, rows, isJson: true);
        var cost = (replay.TotalProcessorTime.TotalSeconds, (double)replay.PeakWorkingSet64);
        replay.StandardInput.Close();
        replay.StandardOutput.BaseStream.CopyTo(Stream.Null);
        replay.WaitForExit();
        File.Delete(pipeline);
        return replay.ExitCode == 0 ? cost : throw new InvalidOperationException(replay.StandardError.ReadToEnd());
    }
}
