using System.Reactive.Disposables;
using System.Reactive.Linq;
using System.Reactive.Subjects;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;

namespace RxPrivacy.Benchmarks;

/// <summary>The cost of one event, pushed through a subject on the real clock with ticks of a second.</summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[Config(typeof(SteadyState))]
public class EventBenchmarks : IDisposable
{
    private const int Count = 4096;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private readonly string[] _keys = [.. Enumerable.Range(0, 100).Select(key => $"genre-{key}")];
    private readonly Subject<View> _source = new();
    private readonly CompositeDisposable _subscriptions = [];
    private readonly View[] _views;

    public EventBenchmarks()
    {
        var random = new Random(1);
        _views = [.. Enumerable.Range(0, Count).Select(_ => new View($"genre-{random.Next(100)}", random.Next(200)))];
    }

    private static BudgetShare<View> Share => new PrivacyPipeline<View>(1, Tick).Share(1);

    [GlobalSetup(Target = nameof(RxWindowSum))]
    public void SetUpRxSum() => Subscribe(_source.Window(Tick).SelectMany(window => window.Sum(view => view.Minutes)));

    [GlobalSetup(Target = nameof(PrivateWindowSum))]
    public void SetUpSum() => Subscribe(_source.PrivateWindowSum(Share, Hour, view => view.Minutes, 0, 180));

    [GlobalSetup(Target = nameof(RxGroupByWindowCount))]
    public void SetUpRxHistogram()
    {
        var genres = _source.GroupBy(view => view.Genre);
        Subscribe(genres.SelectMany(genre => genre.Window(Tick).SelectMany(window => window.Count())));
    }

    [GlobalSetup(Target = nameof(PrivateHistogram))]
    public void SetUpHistogram() =>
        Subscribe(_source.PrivateDecayedHistogram(Share, Decay.HalfLife(Hour), view => view.Genre, _keys));

    [Benchmark(Baseline = true, OperationsPerInvoke = Count), BenchmarkCategory("sum")]
    public void RxWindowSum() => Push();

    [Benchmark(OperationsPerInvoke = Count), BenchmarkCategory("sum")]
    public void PrivateWindowSum() => Push();

    [Benchmark(Baseline = true, OperationsPerInvoke = Count), BenchmarkCategory("histogram")]
    public void RxGroupByWindowCount() => Push();

    [Benchmark(OperationsPerInvoke = Count), BenchmarkCategory("histogram")]
    public void PrivateHistogram() => Push();

    public void Dispose()
    {
        _subscriptions.Dispose();
        _source.Dispose();
        GC.SuppressFinalize(this);
    }

    private void Subscribe<T>(IObservable<T> query) => _subscriptions.Add(query.Subscribe());

    private void Push()
    {
        foreach (var view in _views)
            _source.OnNext(view);
    }

    private sealed record View(string Genre, double Minutes);
}
