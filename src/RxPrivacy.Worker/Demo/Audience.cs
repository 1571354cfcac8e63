using System.Reactive.Concurrency;
using System.Reactive.Linq;
using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka;

namespace RxPrivacy.Worker.Demo;

/// <summary>The demo's made-up viewers, whose viewings go to the input topic of its pipeline.</summary>
internal sealed class Audience
{
    private const int People = 100_000;

    // Each tick's viewings are written so many ticks before it starts, so that a busy machine makes none late.
    private const int LeadTicks = 2;

    // Nobody watches opera, and the releases do not say so.
    private static readonly (string Name, int Weight)[] Genres =
        [("Drama", 40), ("Comedy", 28), ("Action", 19), ("Horror", 10), ("Documentary", 3), ("Opera", 0)];

    // Each genre, as many times as its weight.
    private static readonly string[] Lots = [.. Genres.SelectMany(genre => Enumerable.Repeat(genre.Name, genre.Weight))];

    private readonly Random _random = new(1);
    private readonly KafkaTopic _input;

    /// <param name="broker">The bootstrap address.</param>
    /// <param name="state">A folder for the worker's state.</param>
    /// <param name="ticks">How many one-second ticks to run, or null for no end.</param>
    public Audience(string broker, string state, int? ticks)
    {
        var now = DateTime.UtcNow;
        var genres = Array.ConvertAll(Genres, genre => genre.Name);
        Pipeline = DemoPipeline.Create(now, broker, state, ticks, genres);
        Timeline = Pipeline.TimelineFrom(now);
        Truth = new(genres);
        _input = new(broker, DemoPipeline.InputTopic);
        Output = new(broker, DemoPipeline.OutputTopic);
    }

    public PipelineDefinition Pipeline { get; }

    public Timeline Timeline { get; }

    public DemoTruth Truth { get; }

    public KafkaTopic Output { get; }

    /// <summary>Writes each tick's viewings to the input topic, until the pipeline's end.</summary>
    public Task FeedAsync(CancellationToken stop)
    {
        var firstWrite = new DateTimeOffset(Timeline.StartOf(-LeadTicks));
        var viewings = Observable.Timer(firstWrite, Timeline.Tick.Length, Scheduler.Default)
            .TakeWhile(tick => Timeline.TickCount is null || tick < Timeline.TickCount)
            .SelectMany(MakeViewings);
        return _input.WriteJsonAsync(viewings, viewing => $"{viewing.User}", stop);
    }

    private List<Viewing> MakeViewings(long tick)
    {
        // The audience swells and ebbs, so that the charts have something to show.
        var wave = 180 * Math.Sin(tick / 3.0);
        var count = (int)(330 + wave + _random.Next(60));
        List<Viewing> viewings = [.. Enumerable.Range(0, count).Select(_ => MakeViewing(tick))];
        Truth.Add(tick, viewings);
        return viewings;
    }

    private Viewing MakeViewing(long tick)
    {
        // Each person keeps to one device. Half have the first, a third the second.
        var user = _random.Next(People);
        var device = (user % 6) switch { < 3 => 0, < 5 => 1, _ => 2 };
        return new(
            Time: Timeline.StartOf(tick).AddMilliseconds(_random.Next(1000)),
            User: user,
            Device: DemoPipeline.Devices[device],
            Genre: Lots[_random.Next(Lots.Length)],
            Minutes: _random.Next(5, 121));
    }
}
