using System.Collections.Concurrent;
using System.Reactive.Concurrency;
using System.Reactive.Linq;
using System.Text.Json;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka;
using RxPrivacy.Specs;

namespace RxPrivacy.Worker.Demo;

/// <summary>One made-up viewing.</summary>
internal sealed record Viewing(DateTime Time, int User, string Genre, int Minutes);

/// <summary>The true values of the demo's metrics at one tick.</summary>
internal sealed record TrueTick(double Views, double Minutes, double Viewers, IReadOnlyDictionary<string, double> Genres);

/// <summary>The demo's made-up streaming service: its pipeline, its events, and the true values that only a demo can know.</summary>
internal sealed class Audience
{
    public const int WindowTicks = 5;
    public const int HalfLifeTicks = 3;

    private const int People = 20_000;
    private const int RememberedTicks = 100;

    // Nobody watches opera, and the releases do not say so.
    private static readonly (string Name, int Weight)[] Genres = [("Drama", 40), ("Comedy", 28), ("Action", 19), ("Horror", 10), ("Documentary", 3), ("Opera", 0)];

    private readonly Random _random = new(1);
    private readonly HashSet<int> _viewers = [];
    private readonly Queue<(int Views, int Minutes)> _window = new();
    private readonly ConcurrentDictionary<long, TrueTick> _truths = new();
    private readonly KafkaTopic _input;

    /// <param name="broker">The bootstrap address.</param>
    /// <param name="state">A folder for the worker's state.</param>
    /// <param name="ticks">How many one-second ticks to run, or null for no end.</param>
    public Audience(string broker, string state, int? ticks)
    {
        var now = DateTime.UtcNow;
        var start = now.AddTicks(-(now.Ticks % TimeSpan.TicksPerSecond)).AddSeconds(1);
        Pipeline = PipelineFile.Parse($$"""
            {
              "name": "demo", "epsilon": 1.0, "tick": "1s", "grace": "500ms", "start": "{{ReleaseRecord.TimeText(start)}}",
              {{(ticks is { } count ? $"\"end\": \"{ReleaseRecord.TimeText(start.AddSeconds(count))}\"," : "")}}
              "input": { "time": "time" },
              "kafka": { "bootstrapServers": "{{broker}}", "input": "views", "output": "views-private" },
              "state": {{JsonSerializer.Serialize(state)}},
              "metrics": [
                { "name": "views", "kind": "count", "window": "{{WindowTicks}}s", "share": 0.2 },
                { "name": "minutes", "kind": "sum", "value": "minutes", "min": 0, "max": 120, "window": "{{WindowTicks}}s", "share": 0.25 },
                { "name": "viewers", "kind": "distinct", "key": "user", "share": 0.3 },
                { "name": "genres", "kind": "histogram", "key": "genre", "halfLife": "{{HalfLifeTicks}}s", "share": 0.25,
                  "keys": {{JsonSerializer.Serialize(Genres.Select(genre => genre.Name))}} }
              ]
            }
            """);
        Timeline = Pipeline.TimelineFrom(now);
        (_input, Output) = (new(broker, "views"), new(broker, "views-private"));
    }

    public PipelineDefinition Pipeline { get; }

    public Timeline Timeline { get; }

    public KafkaTopic Output { get; }

    /// <summary>The true values of a recent tick, once its events have been made.</summary>
    public TrueTick? TruthOf(long tick) => _truths.GetValueOrDefault(tick);

    /// <summary>Writes each tick's events to the input topic, a little early so that a busy machine makes none late.</summary>
    public Task FeedAsync(CancellationToken stop) => _input.WriteJsonAsync(
        Observable.Timer(new DateTimeOffset(Timeline.StartOf(-2)), Timeline.Tick, Scheduler.Default)
            .TakeWhile(tick => !(tick >= Timeline.TickCount))
            .SelectMany(ViewsOf),
        view => $"{view.User}",
        stop);

    private List<Viewing> ViewsOf(long tick)
    {
        var count = (int)(110 + (60 * Math.Sin(tick / 3.0)) + _random.Next(20));
        List<Viewing> views = [.. Enumerable.Range(0, count).Select(_ =>
            new Viewing(Timeline.StartOf(tick).AddMilliseconds(_random.Next(1000)), _random.Next(People), PickGenre(), _random.Next(5, 121)))];

        _viewers.UnionWith(views.Select(view => view.User));
        _window.Enqueue((count, views.Sum(view => view.Minutes)));
        if (_window.Count > WindowTicks)
            _window.Dequeue();

        var genres = Genres.ToDictionary(
            genre => genre.Name,
            genre => views.Count(view => view.Genre == genre.Name) + (Math.Pow(0.5, 1.0 / HalfLifeTicks) * (TruthOf(tick - 1)?.Genres[genre.Name] ?? 0)));
        _truths[tick] = new(_window.Sum(past => past.Views), _window.Sum(past => past.Minutes), _viewers.Count, genres);
        _truths.TryRemove(tick - RememberedTicks, out _);
        return views;
    }

    private string PickGenre()
    {
        var roll = _random.Next(Genres.Sum(genre => genre.Weight));
        return Genres.First(genre => (roll -= genre.Weight) < 0).Name;
    }
}
