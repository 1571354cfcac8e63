using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Evidence.Sqlp;

/// <summary>
/// The synthetic workload of DP-SQLP (Zhang and others, "Differentially Private Stream Processing at Scale"): a running
/// count for each of a million unlisted keys, with each user's whole life protected.
/// </summary>
internal static class SqlpBenchmark
{
    public const int Users = 10_000_000;

    private const int Keys = 1_000_000;
    private const int Ticks = 100;
    private const int Cap = 32;

    // The targets, which are for the full workload only.
    private const int LeastKeysReleased = 35_000;
    private const double ErrorLimit = 40_000;
    private const double GigabytesLimit = 4;

    private static readonly TimeSpan Tick = TimeSpan.FromMinutes(1);

    /// <summary>Returns whether the targets were met. If not, they are stated on standard error.</summary>
    public static bool Print(TextWriter output, int users)
    {
        var clock = Stopwatch.StartNew();
        var result = Run(users, NoiseSource.Secure());
        using var process = Process.GetCurrentProcess();
        var gigabytes = process.PeakWorkingSet64 / 1e9;
        var percentCovered = 100.0 * result.Covered / Math.Max(1, result.Released);

        output.Table(
            $"{users:N0} users and {result.Events:N0} events, at the last of {Ticks} ticks:",
            "Figure", "RxPrivacy", "Quoted for DP-SQLP");
        output.Row("Keys released", $"{result.Released:N0}", "28,338");
        output.Row("ℓ2 error over all keys", $"{result.Error:N0}", "50,039");
        output.Row("ℓ2 error of the released keys", $"{Math.Sqrt(result.SquaresReleased):N0}", "");
        output.Row("ℓ2 error of the others", $"{Math.Sqrt(result.SquaresWithheld):N0}", "");
        output.Row("Users for an even chance of selection", $"{result.Threshold:N0}", "");
        output.Row("Released keys whose 95% interval holds the truth", $"{percentCovered:N1}%", "");
        output.Row("Peak memory of the process", $"{gigabytes:N2} GB", "");
        output.Row("Time, with making the events", $"{clock.Elapsed.TotalSeconds:N0} s", "");

        var meetsTargets = result.Released >= LeastKeysReleased && result.Error < ErrorLimit && gigabytes < GigabytesLimit;
        if (users < Users || meetsTargets)
            return true;

        Console.Error.WriteLine(
            $"Expected at least {LeastKeysReleased:N0} keys, an error below {ErrorLimit:N0} and less than {GigabytesLimit} GB.");
        return false;
    }

    /// <summary>
    /// Streams the workload through the core tick by tick, and compares the last release with the count of every event.
    /// </summary>
    public static Result Run(int users, NoiseSource noise)
    {
        var engine = Engine.Create(
            new PipelineSpec { Epsilon = 6, Delta = 1e-9, Tick = Tick, MaxEventsPerUser = Cap, TickCount = Ticks },
            [new MetricSpec { Name = "keys", Kind = MetricKind.Histogram, Share = 1 }],
            noise);
        var random = new Random(1);
        var hasher = new ItemHasher(new byte[ItemHasher.KeyLength]);
        var popularity = new ZipfMandelbrot(Keys, 1000, 1.4);
        var truth = new long[Keys + 1];
        var release = MetricRelease.Empty;
        foreach (var tick in UsersByTick(users, random))
        {
            foreach (var user in tick)
            {
                var key = popularity.Sample(random);
                truth[key]++;
                var offer = new Contribution { Present = true, Payload = key.ToString(CultureInfo.InvariantCulture) };
                engine.Add(engine.NextTick, 0, hasher.Hash(MemoryMarshal.AsBytes([user])), [offer]);
            }

            // The workload's own memory is not the product's.
            tick.Clear();
            tick.TrimExcess();
            release = engine.Close()[0];
        }

        var events = truth.Sum();
        var squares = 0.0;
        var covered = 0;
        for (var i = 0; i < release.Count; i++)
        {
            ref var count = ref truth[int.Parse(release[i].Key.AsSpan(), CultureInfo.InvariantCulture)];
            squares += Math.Pow(release[i].Value - count, 2);
            covered += release[i].Low <= count && count <= release[i].High ? 1 : 0;
            count = 0;
        }

        // The released keys' counts are now 0, so what is left is the error of the keys withheld.
        var squaresWithheld = truth.Sum(count => (double)count * count);
        var threshold = engine.Plans[0].Forecast.SelectionThreshold.GetValueOrDefault();
        return new(events, release.Count, covered, squares, squaresWithheld, threshold);
    }

    private static List<int>[] UsersByTick(int users, Random random)
    {
        var activity = new ZipfMandelbrot(100_000, 26, 6.738);
        List<int>[] ticks = [.. Enumerable.Range(0, Ticks).Select(_ => new List<int>(users / 16))];
        for (var user = 0; user < users; user++)
        {
            for (var events = Math.Min(Cap, activity.Sample(random)); events > 0; events--)
                ticks[random.Next(Ticks)].Add(user);
        }

        return ticks;
    }

    internal sealed record Result(
        long Events,
        int Released,
        int Covered,
        double SquaresReleased,
        double SquaresWithheld,
        double Threshold)
    {
        public double Error => Math.Sqrt(SquaresReleased + SquaresWithheld);
    }
}
