using System.Diagnostics;
using System.Text.Json.Nodes;
using static System.FormattableString;

namespace RxPrivacy.Benchmarks;

/// <summary><c>replay</c> under a cap, on many rows in no order, in a process whose heap has a limit.</summary>
internal static class CappedReplay
{
    private const int Rows = 20_000_000;
    private const int Users = 1_000_000;
    private const int HeapLimit = 512 << 20;

    public static void Print(TextWriter output)
    {
        var folder = Directory.CreateTempSubdirectory("rxprivacy-benchmark-");
        try
        {
            var events = Path.Combine(folder.FullName, "events.csv");
            using (var file = File.Create(events))
                RatingsFile.Write(file, Rows, isJson: false, Users);

            output.WriteLine(Invariant($"{Rows:N0} rows of {Users:N0} users, with a heap of at most {HeapLimit >> 20} MiB:"));
            output.WriteLine($"720 ticks, a cap for each day: {Replay(events, tick: "1h", per: "1d")}");
            output.WriteLine($"720 ticks, a cap for life: {Replay(events, tick: "1h", per: null)}");
            output.WriteLine($"one tick, a cap for life: {Replay(events, tick: "30d", per: null)}");
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string Replay(string events, string tick, string per)
    {
        var settings = JsonNode.Parse(RatingsFile.Pipeline.Replace("\"7d\"", "\"30d\"", StringComparison.Ordinal));
        settings["tick"] = tick;
        settings["user"] = new JsonObject { ["field"] = "user", ["maxEvents"] = 10 };
        if (per is not null)
            settings["user"]["per"] = per;

        var pipeline = Path.ChangeExtension(events, ".json");
        File.WriteAllText(pipeline, settings.ToJsonString());
        var worker = Path.Combine(AppContext.BaseDirectory, "RxPrivacy.Worker.dll");
        var clock = Stopwatch.StartNew();
        using var replay = Process.Start(new ProcessStartInfo("dotnet", [worker, "replay", pipeline, events])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["DOTNET_GCHeapHardLimit"] = $"{HeapLimit:x}" },
        });
        var draining = replay.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        var peak = PeakBytes(replay);
        draining.Wait();
        if (replay.ExitCode != 0)
            throw new InvalidOperationException(replay.StandardError.ReadToEnd());

        return Invariant($"{clock.Elapsed.TotalSeconds:0.0} s, {peak >> 20} MiB resident at the peak");
    }

    // It can be asked for only while the process lives.
    private static long PeakBytes(Process process)
    {
        var peak = 0L;
        try
        {
            while (!process.WaitForExit(TimeSpan.FromMilliseconds(20)))
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
        }
        catch (InvalidOperationException) when (process.HasExited)
        {
            // It ended between the two questions.
        }

        return peak;
    }
}
