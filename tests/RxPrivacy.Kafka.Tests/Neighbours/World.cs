using System.Text.Json.Nodes;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Surveys;
using RxPrivacy.Kafka.Tests.Decoding;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Neighbours;

/// <summary>What the extra record of a neighbouring stream keeps waiting.</summary>
public enum HoldUp
{
    Nothing,
    Reading,
    Storing,
    Publishing,
}

/// <summary>
/// A worker or a cluster, from topic to topic, under a clock that the test moves. Each step returns once the surveys
/// have seen it, as they would have in the time between two real events, and never waits for reading.
/// </summary>
internal sealed class World : IDisposable
{
    public const int Ticks = 130;

    /// <summary>An event in Avro, of which the registry has the schema.</summary>
    public static readonly byte[] AvroRecord = [0, 0, 0, 0, 7, 20, .. "2024-01-01"u8, 2, .. "u"u8];

    private const string Schema = """
        {"type":"record","name":"View","fields":[{"name":"time","type":"string"},{"name":"user","type":"string"}]}
        """;

    private readonly bool _isCluster;
    private readonly HoldUp _holdUp;
    private readonly LoopbackRegistry _registry = new();
    private readonly ManualResetEventSlim _release = new();
    private readonly Random _random = new(11);
    private HostedPipeline _reader;
    private volatile Survey _surveyed;
    private long _now;

    public World(bool isCluster, HoldUp holdUp = HoldUp.Nothing, bool capped = false)
    {
        _isCluster = isCluster;
        _holdUp = holdUp;
        Rig = new Rig(Ticks, capped: capped).AsCluster();
        Rig.Settings["kafka"]["schemaRegistry"] = _registry.Url;
        _registry.Register(7, Schema);
        _registry.Outage = holdUp == HoldUp.Reading ? 503 : null;
    }

    public Rig Rig { get; }

    /// <summary>The plain worker, or the releaser.</summary>
    public HostedPipeline Worker { get; private set; }

    public void Start(long now = 0)
    {
        _now = now;
        _surveyed = null;
        Worker = Rig.Host(now, new()
        {
            Role = _isCluster ? PipelineRole.Releaser : PipelineRole.Standalone,
            OnStep = Stall,
            OnSurvey = survey => _surveyed = survey,
        });
        _reader = _isCluster ? Rig.Host(now, new() { Role = PipelineRole.Reader }) : null;
        Worker.AwaitLog("is running");
    }

    public void Stop()
    {
        _reader?.Dispose();
        Worker.Dispose();
    }

    public void MoveClock(long now)
    {
        _now = now;
        Worker.Clock.Set(Rig.Timeline.StartOf(now));
        _reader?.Clock.Set(Rig.Timeline.StartOf(now));
        AwaitSurvey();
    }

    /// <summary>Writes events dated in the ticks [from, to), with the extra records among them, and gives the events.</summary>
    public List<Viewing> Send(long from, long to, int count, params byte[][] extras)
    {
        var events = Viewing.Generate(_random.Next(), count, Rig.Timeline.StartOf(from), Rig.Timeline.StartOf(to));
        var records = events.ConvertAll(viewing => viewing.ToJson());
        var places = new Random(extras.Length);
        foreach (var extra in extras)
            records.Insert(places.Next(records.Count + 1), extra);

        Rig.Produce(records);
        AwaitSurvey();
        return events;
    }

    /// <summary>Writes one record to a given partition.</summary>
    public void Send(byte[] record, int partition)
    {
        Rig.Produce([record], partition);
        AwaitSurvey();
    }

    /// <summary>Ends the hold-up, runs to the last tick, and gives every exact series, rounded.</summary>
    public Dictionary<(string Series, DateTimeOffset Time), double> Finish()
    {
        _registry.Outage = null;
        _release.Set();
        Worker.Clock.Set(Rig.Timeline.StartOf(Ticks));
        _reader?.Clock.Set(Rig.Timeline.StartOf(Ticks));
        Worker.Finish();
        return Rig.Releases.All
            .Where(sent => sent.Release.Metric is not ("noisy" or "found"))
            .ToDictionary(sent => (sent.Series, sent.Release.Time), sent => Math.Round(sent.Release.Value.Value));
    }

    public void AddMetric(string json) => Rig.Settings["metrics"].AsArray().Add(JsonNode.Parse(json));

    public void Dispose()
    {
        _release.Set();
        Rig.Dispose();
        _registry.Dispose();
        _release.Dispose();
    }

    private void Stall(Step step)
    {
        if ((_holdUp, step) is (HoldUp.Storing, Step.Written) or (HoldUp.Publishing, Step.Sending))
            _release.Wait(Wait.Patience);
    }

    private void AwaitSurvey()
    {
        var records = Enumerable.Range(0, Rig.Partitions).Sum(partition => Rig.EndOffset(Rig.Input, partition));
        var due = Rig.Timeline.StartOf(_now).Ticks;
        Worker.Until(() => _surveyed is { } survey && survey.Due == due && survey.Ends[0].Sum() == records, "a survey");
    }
}
