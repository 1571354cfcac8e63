using System.Collections.Concurrent;

namespace RxPrivacy.Worker.Demo;

/// <summary>The true values of the demo's metrics at one tick.</summary>
internal sealed record TrueTick(
    double Views,
    double Minutes,
    double Viewers,
    IReadOnlyDictionary<string, double> Genres,
    IReadOnlyDictionary<string, int> ActiveByDevice);

/// <summary>Works out the true values that only a demo can know. One thread adds, and any thread may ask.</summary>
internal sealed class DemoTruth(IEnumerable<string> genres)
{
    private const int RememberedTicks = 100;

    private static readonly double DecayPerTick = Math.Pow(0.5, 1.0 / DemoPipeline.HalfLifeTicks);

    private readonly Dictionary<int, (long Tick, string Device)> _lastSeen = [];
    private readonly Queue<(int Views, int Minutes)> _window = new();
    private readonly ConcurrentDictionary<long, TrueTick> _ticks = new();

    /// <summary>The values of a recent tick, once its viewings have been added.</summary>
    public TrueTick? At(long tick) => _ticks.GetValueOrDefault(tick);

    /// <summary>Takes all viewings of the next tick.</summary>
    public void Add(long tick, List<Viewing> viewings)
    {
        foreach (var viewing in viewings)
            _lastSeen[viewing.User] = (tick, viewing.Device);

        var active = _lastSeen.Values.Where(last => last.Tick > tick - DemoPipeline.PeriodTicks);
        _window.Enqueue((viewings.Count, viewings.Sum(viewing => viewing.Minutes)));
        if (_window.Count > DemoPipeline.WindowTicks)
            _window.Dequeue();

        _ticks[tick] = new(
            Views: _window.Sum(past => past.Views),
            Minutes: _window.Sum(past => past.Minutes),
            Viewers: _lastSeen.Count,
            Genres: genres.ToDictionary(genre => genre, DecayedViews),
            ActiveByDevice: active.CountBy(last => last.Device).ToDictionary());
        _ticks.TryRemove(tick - RememberedTicks, out _);

        double DecayedViews(string genre)
        {
            var before = At(tick - 1)?.Genres[genre] ?? 0;
            return viewings.Count(viewing => viewing.Genre == genre) + (DecayPerTick * before);
        }
    }
}
