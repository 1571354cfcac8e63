using System.Collections.Concurrent;

namespace RxPrivacy.Worker.Demo;

/// <summary>The true values of the demo's metrics at one tick.</summary>
internal sealed record TrueTick(double Views, double Minutes, double Viewers, IReadOnlyDictionary<string, double> Genres);

/// <summary>Works out the true values that only a demo can know. One thread adds, and any thread may ask.</summary>
internal sealed class DemoTruth(IEnumerable<string> genres)
{
    private const int RememberedTicks = 100;

    private static readonly double DecayPerTick = Math.Pow(0.5, 1.0 / DemoPipeline.HalfLifeTicks);

    private readonly HashSet<int> _viewers = [];
    private readonly Queue<(int Views, int Minutes)> _window = new();
    private readonly ConcurrentDictionary<long, TrueTick> _ticks = new();

    /// <summary>The values of a recent tick, once its viewings have been added.</summary>
    public TrueTick? At(long tick) => _ticks.GetValueOrDefault(tick);

    /// <summary>Takes all viewings of the next tick.</summary>
    public void Add(long tick, List<Viewing> viewings)
    {
        _viewers.UnionWith(viewings.Select(viewing => viewing.User));
        _window.Enqueue((viewings.Count, viewings.Sum(viewing => viewing.Minutes)));
        if (_window.Count > DemoPipeline.WindowTicks)
            _window.Dequeue();

        _ticks[tick] = new(
            Views: _window.Sum(past => past.Views),
            Minutes: _window.Sum(past => past.Minutes),
            Viewers: _viewers.Count,
            Genres: genres.ToDictionary(genre => genre, DecayedViews));
        _ticks.TryRemove(tick - RememberedTicks, out _);

        double DecayedViews(string genre)
        {
            var before = At(tick - 1)?.Genres[genre] ?? 0;
            return viewings.Count(viewing => viewing.Genre == genre) + (DecayPerTick * before);
        }
    }
}
