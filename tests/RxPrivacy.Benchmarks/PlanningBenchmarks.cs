using System.Reactive.Linq;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Engines;

namespace RxPrivacy.Benchmarks;

/// <summary>Planning a window of a million ticks and forecasting its error, each time in a new process.</summary>
[SimpleJob(RunStrategy.ColdStart, launchCount: 5, warmupCount: 0, iterationCount: 1)]
public class PlanningBenchmarks
{
    [Params(0, 1e-6)]
    public double Delta { get; set; }

    [Benchmark]
    public double PlanAMillionTicks()
    {
        var pipeline = new PrivacyPipeline<int>(1, TimeSpan.FromSeconds(1)) { Delta = Delta };
        var count = Observable.Never<int>().PrivateDecayedCount(pipeline.Share(1), Decay.Window(1_000_000));
        return count.Forecast.StdDev;
    }
}
