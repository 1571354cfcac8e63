using System.Reactive.Concurrency;
using System.Reactive.Subjects;
using BenchmarkDotNet.Attributes;

namespace RxPrivacy.Benchmarks;

/// <summary>
/// Closing one tick for 10,000 groups, beside a histogram of as many keys. Both go through the operators, every key or group has
/// had an event, and the observer reads every value.
/// </summary>
[Config(typeof(SteadyState))]
public class GroupBenchmarks : IDisposable
{
    private const int Keys = 10_000;
    private const int Ticks = 100;

    private static readonly TimeSpan Tick = TimeSpan.FromMinutes(1);
    private static readonly Decay Hour = Decay.Window(TimeSpan.FromHours(1));

    private readonly Subject<(int Key, DateTimeOffset Time)> _events = new();
    private readonly HistoricalScheduler _scheduler = new(DateTimeOffset.UnixEpoch);

    public double Sum { get; private set; }

    private static IEnumerable<int> AllKeys => Enumerable.Range(0, Keys);

    private BudgetShare<(int Key, DateTimeOffset Time)> ByKey => Share().By(e => e.Key, AllKeys);

    [GlobalSetup(Target = nameof(Histogram))]
    public void SetUpHistogram() => _events.PrivateDecayedHistogram(Share(), Hour, e => e.Key, AllKeys).Subscribe(release =>
    {
        foreach (var (_, count) in release)
            Read(count);
    });

    [GlobalSetup(Target = nameof(CountByGroup))]
    public void SetUpCount() => _events.PrivateDecayedCount(ByKey, Hour).Subscribe(Read);

    [GlobalSetup(Target = nameof(MeanByGroup))]
    public void SetUpMean() => _events.PrivateMean(ByKey, Hour, e => e.Key, 0, Keys).Subscribe(Read);

    [GlobalSetup(Target = nameof(DistinctByGroup))]
    public void SetUpDistinct() => _events.PrivateDistinctCount(ByKey, e => e.Key, Hour).Subscribe(Read);

    [IterationSetup]
    public void AddEvents()
    {
        for (var i = 0; i < Ticks * Keys; i++)
            _events.OnNext((i % Keys, _scheduler.Now + (Tick * (i / Keys))));
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Ticks)]
    public void Histogram() => CloseTicks();

    [Benchmark(OperationsPerInvoke = Ticks)]
    public void CountByGroup() => CloseTicks();

    [Benchmark(OperationsPerInvoke = Ticks)]
    public void MeanByGroup() => CloseTicks();

    [Benchmark(OperationsPerInvoke = Ticks)]
    public void DistinctByGroup() => CloseTicks();

    public void Dispose()
    {
        _events.Dispose();
        GC.SuppressFinalize(this);
    }

    private void CloseTicks() => _scheduler.AdvanceBy(Tick * Ticks);

    private void Read(PrivateValue release) => Sum += release.Value;

    private BudgetShare<(int Key, DateTimeOffset Time)> Share()
    {
        var clock = StepClock.EventTime<(int Key, DateTimeOffset Time)>(Tick, e => e.Time, TimeSpan.Zero, _scheduler);
        return new PrivacyPipeline<(int Key, DateTimeOffset Time)>(1, clock).Share(1);
    }
}
