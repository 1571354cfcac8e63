using System.Reactive.Concurrency;
using System.Reactive.Linq;

namespace RxPrivacy.Evidence.Accuracy;

/// <summary>
/// The median and p95 of lognormal latencies by route, from 1 ms to a minute, over a window of 60 ticks at ε = 1. The routes have
/// medians of 20, 80, 300 and 1,000 ms, and σ = 1. Errors are relative to the exact quantile of each window.
/// </summary>
internal static class Latencies
{
    private const int Window = 60;

    private static readonly double[] Medians = [20, 80, 300, 1000];
    private static readonly double[] Ranks = [0.5, 0.95];
    private static readonly TimeSpan Tick = TimeSpan.FromMinutes(1);

    /// <summary>Prints the table of docs/accuracy.md, and returns whether the log scale is within a tenth.</summary>
    public static bool Print(TextWriter output)
    {
        output.Table(
            "The relative error of latency quantiles that nine ticks of ten stay within, on the worst of four routes.",
            "Events in a window", "Scale", "Median", "p95", "In interval");
        var passed = true;
        foreach (var (perRoute, isLog) in ((int, bool)[])[(24_000, false), (24_000, true), (6000, true)])
        {
            var (median, p95, coverage) = Measure(perRoute, isLog, windows: 100, UnsafeNoise.Seeded(1));
            passed &= !isLog || Math.Max(median, p95) <= 0.1;
            output.Row($"{perRoute:N0} a route", isLog ? "log" : "linear", $"{median:P1}", $"{p95:P1}", $"{coverage:P1}");
        }

        return passed;
    }

    public static (double Median, double P95, double Coverage) Measure(int perRoute, bool isLog, int windows, UnsafeNoise noise)
    {
        var ticks = Window * (windows + 1);
        var perTick = perRoute / Window;

        // The same window of latencies comes round again and again, so that its exact quantiles are known at every tick.
        var random = new Random(1);
        var latencies = Array.ConvertAll(Medians, Route);
        double[] Route(double median) => [.. Enumerable.Range(0, perRoute).Select(_ => median * Draw(random))];
        var requests = from tick in Enumerable.Range(0, ticks)
                       from route in Enumerable.Range(0, Medians.Length)
                       from i in Enumerable.Range(tick % Window * perTick, perTick)
                       select new Request(tick, route, latencies[route][i]);

        var releases = Quantiles(requests.ToObservable(ImmediateScheduler.Instance), ticks, isLog, noise).ToList().Wait();
        var exact = Array.ConvertAll(latencies, all => all.Order().ToArray());
        var samples = (from release in releases.Skip(Window * Medians.Length)
                       from rank in Ranks
                       let route = int.Parse(release.Group![0], provider: null)
                       let truth = exact[route][(int)Math.Ceiling(rank * perRoute) - 1]
                       select (Route: route, Rank: rank, Truth: truth, Release: release[rank])).ToList();
        double Worst(double rank) => samples
            .Where(sample => sample.Rank == rank)
            .GroupBy(sample => sample.Route, sample => Math.Abs((sample.Release.Value / sample.Truth) - 1))
            .Max(errors => errors.Order().ElementAt(errors.Count() * 9 / 10));
        var covered = samples.Count(sample => sample.Release.Low <= sample.Truth && sample.Truth <= sample.Release.High);
        return (Worst(0.5), Worst(0.95), (double)covered / samples.Count);
    }

    private static PrivateMetric<PrivateValues<double>> Quantiles(
        IObservable<Request> requests, int ticks, bool isLog, UnsafeNoise noise)
    {
        var start = DateTimeOffset.UnixEpoch;
        var clock = StepClock.Recorded<Request>(Tick, request => start + (Tick * request.Tick), start, start + (Tick * ticks));
        var privacy = new PrivacyPipeline<Request>(1, clock) { UnsafeNoise = noise };
        var share = privacy.Share(1).By(request => request.Route, Enumerable.Range(0, Medians.Length));
        return isLog
            ? requests.PrivateLogQuantiles(share, Decay.Window(Window), request => request.Milliseconds, 1, 60_000, Ranks)
            : requests.PrivateQuantiles(share, Decay.Window(Window), request => request.Milliseconds, 1, 60_000, Ranks);
    }

    // Box and Muller's normal variable, as an exponent.
    private static double Draw(Random random) =>
        Math.Exp(Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble()));

    private readonly record struct Request(int Tick, int Route, double Milliseconds);
}
