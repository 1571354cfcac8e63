using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using Perfolizer.Horology;

namespace RxPrivacy.Benchmarks;

/// <summary>
/// Runs that are long enough to settle, and short enough for all of them to take a few minutes. The collector is the
/// worker's.
/// </summary>
public sealed class SteadyState : ManualConfig
{
    public SteadyState()
    {
        var job = Job.Default
            .WithGcConcurrent(false)
            .WithIterationTime(TimeInterval.FromMilliseconds(200))
            .WithWarmupCount(8)
            .WithIterationCount(12);
        AddJob(job);
        AddDiagnoser(MemoryDiagnoser.Default);

        // Each run builds all projects anew, which takes two cores longer than the default allows.
        BuildTimeout = TimeSpan.FromMinutes(10);
    }
}
