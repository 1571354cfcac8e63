using System.Reactive.Concurrency;
using System.Reactive.Linq;
using System.Reactive.Subjects;
using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;

namespace RxPrivacy.Benchmarks;

/// <summary>
/// The cost of one event under a cap, with its part of closing the ticks. An invocation is one period in virtual time, so
/// both sides see the same ticks and admit the same events: nine in ten.
/// </summary>
[Config(typeof(SteadyState))]
public class CapBenchmarks : IDisposable
{
    private const int Users = 200_000;
    private const int Cap = 10;
    private const int TicksPerPeriod = 20;
    private const int EventsPerTick = 100_000;
    private const int Events = TicksPerPeriod * EventsPerTick;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);
    private static readonly DateTimeOffset Start = new(2024, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly HistoricalScheduler _clock = new(Start);
    private readonly Subject<View> _source = new();
    private readonly View[] _views;
    private IDisposable _subscription;
    private Action _onNewPeriod;

    public CapBenchmarks()
    {
        var random = new Random(1);
        string[] names = [.. Enumerable.Range(0, Users).Select(user => $"user-{user}")];
        _views = [.. Enumerable.Range(0, Events).Select(place => ViewOf(random.Next(Users), place))];

        View ViewOf(int user, int place) => new(names[user], user, random.Next(200), place % EventsPerTick);
    }

    /// <summary>The type of the users' ids, and what orders their events.</summary>
    [Params("text, arrival", "number, arrival", "text, event time")]
    public string Case { get; set; }

    private bool HasTextIds => Case.StartsWith("text", StringComparison.Ordinal);

    [GlobalSetup(Target = nameof(RxWhereWindowSum))]
    public void SetUpRx()
    {
        var admitted = HasTextIds ? CappedBy(view => view.Name) : CappedBy(view => view.Number);
        _subscription = admitted.Window(Tick, _clock).SelectMany(window => window.Sum(view => view.Minutes)).Subscribe();
    }

    [GlobalSetup(Target = nameof(PrivateWindowSum))]
    public void SetUpPrivate()
    {
        var period = Tick * TicksPerPeriod;
        var steps = Case.EndsWith("arrival", StringComparison.Ordinal)
            ? StepClock.ArrivalTime<View>(Tick, _clock, Start)
            : StepClock.EventTime<View>(Tick, view => _clock.Now.AddTicks(view.Delay), TimeSpan.Zero, _clock, Start);
        var user = HasTextIds
            ? UserCap.Of((View view) => view.Name, Cap, period)
            : UserCap.Of((View view) => view.Number, Cap, period);
        var share = new PrivacyPipeline<View>(1, steps) { User = user }.Share(1);
        _subscription = _source.PrivateWindowSum(share, TimeSpan.FromHours(1), view => view.Minutes, 0, 180).Subscribe();
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Events)]
    public void RxWhereWindowSum() => PushOnePeriod();

    [Benchmark(OperationsPerInvoke = Events)]
    public void PrivateWindowSum() => PushOnePeriod();

    public void Dispose()
    {
        _subscription?.Dispose();
        _source.Dispose();
        GC.SuppressFinalize(this);
    }

    private IObservable<View> CappedBy<TUser>(Func<View, TUser> user)
    {
        Dictionary<TUser, int> counts = [];
        _onNewPeriod = counts.Clear;
        return _source.Where(view => ++CollectionsMarshal.GetValueRefOrAddDefault(counts, user(view), out _) <= Cap);
    }

    private void PushOnePeriod()
    {
        _onNewPeriod?.Invoke();
        for (var tick = 0; tick < TicksPerPeriod; tick++)
        {
            foreach (var view in _views.AsSpan(tick * EventsPerTick, EventsPerTick))
                _source.OnNext(view);

            _clock.AdvanceBy(Tick);
        }
    }

    private sealed record View(string Name, long Number, double Minutes, long Delay);
}
