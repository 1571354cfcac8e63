using System.Text.Json.Nodes;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;
using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Tests;

namespace RxPrivacy.Soak.Harness;

/// <summary>
/// One pipeline under test: a broker, topics, a folder and settings to edit. The broker is the embedded one, unless
/// <c>RXPRIVACY_TEST_KAFKA</c> names a real one and the test injects no faults.
/// </summary>
internal sealed class Rig : IDisposable
{
    public const int Partitions = 3;

    private static readonly DateTime LongAgo = new(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly Connection _connection;
    private readonly List<IDisposable> _started = [];
    private readonly Dictionary<string, (TopicReader Reader, CursorTable Cursors)> _readers = [];
    private readonly ReleaseLog _releases = new();
    private TestSchema _schema;
    private int _turn;

    /// <param name="ticks">How many ticks there are, or null for no end.</param>
    /// <param name="liveTick">The tick of a pipeline that starts now. Without it: ticks of a minute, in the past.</param>
    /// <param name="capped">Whether it has a cap per user, δ and a histogram of unlisted keys.</param>
    /// <param name="faults">Whether the test needs <see cref="Broker"/>.</param>
    /// <param name="name">The pipeline's name, if it must be a certain one.</param>
    public Rig(int? ticks = 12, TimeSpan? liveTick = null, bool capped = false, bool faults = false, string name = null)
    {
        var real = faults ? null : Environment.GetEnvironmentVariable("RXPRIVACY_TEST_KAFKA");
        Broker = string.IsNullOrEmpty(real) ? EmbeddedBroker.Start() : null;
        Address = Broker?.BootstrapServers ?? real;
        Name = name ?? $"test-{Guid.NewGuid():N}";
        Folder = Directory.CreateTempSubdirectory("rxprivacy-test-").FullName;
        var clients = new ClientFactory(Name, [new("bootstrap.servers", Address)], NullLogger.Instance);
        var timeLimit = new CancellationTokenSource(TimeSpan.FromMinutes(30));
        _connection = new(clients, new Vitals(NullLogger.Instance), timeLimit.Token);
        CreateTopic(Input, Partitions);
        CreateTopic(Output, Partitions);

        var tick = liveTick ?? TimeSpan.FromMinutes(1);
        var thisSecond = DateTime.UnixEpoch.AddSeconds(DateTimeOffset.UtcNow.ToUnixTimeSeconds());
        Timeline = new(liveTick is null ? LongAgo : thisSecond, tick, null);
        Settings = new()
        {
            ["name"] = Name,
            ["epsilon"] = 1e6,
            ["tick"] = Durations.Format(tick),
            ["grace"] = "0s",
            ["start"] = Timeline.Start,
            ["end"] = ticks is { } count ? Timeline.StartOf(count) : null,
            ["input"] = new JsonObject { ["time"] = "time" },
            ["kafka"] = new JsonObject { ["bootstrapServers"] = Address, ["input"] = Input, ["output"] = Output },
            ["state"] = State,
            ["metrics"] = JsonNode.Parse(Oracle.Metrics(tick, withUnlistedKeys: capped)),
        };
        if (capped)
        {
            Settings["delta"] = 1e-6;
            Settings["user"] = new JsonObject { ["field"] = "user", ["maxEvents"] = 2, ["per"] = Durations.Format(tick * 4) };
        }
    }

    public EmbeddedBroker Broker { get; }

    public int Brokers => _connection.Cluster.Brokers;

    public string Address { get; }

    public string Name { get; }

    public string Folder { get; }

    public JsonObject Settings { get; }

    public Timeline Timeline { get; }

    public string Input => $"{Name}-events";

    public string Output => $"{Name}-private";

    public string Ledger => $"{Name}-ledger";

    public string Batches => $"{Name}-batches";

    public string State => Path.Combine(Folder, "state");

    public PipelineDefinition Definition => PipelineFile.Parse(Settings.ToJsonString());

    /// <summary>The settings without their metrics.</summary>
    public IConfiguration SectionForCode => CodedMetrics.Section(SettingsForCode());

    /// <summary>The events that <see cref="Feed"/> has written.</summary>
    public List<Viewing> Fed { get; } = [];

    /// <summary>The output topic, read to its end.</summary>
    public ReleaseLog Releases
    {
        get
        {
            foreach (var (key, value) in ReadOn(Output))
                _releases.Add(key, value);

            return _releases;
        }
    }

    /// <summary>Adds what <c>--role</c> needs, with rebalances as quick as the broker allows.</summary>
    public Rig AsCluster()
    {
        Settings["cluster"] = new JsonObject { ["secret"] = "a long text that all members share" };
        if (Broker is not null)
            Settings["kafka"]["client"] = new JsonObject { ["session.timeout.ms"] = 2000, ["heartbeat.interval.ms"] = 200 };

        return this;
    }

    /// <summary>Keeps the state in a new schema, which goes with the rig.</summary>
    public TestSchema UsePostgres(PostgresServer own = null)
    {
        _schema = new(own);
        Settings["state"] = new JsonObject { ["postgres"] = _schema.ConnectionString };
        return _schema;
    }

    public void CreateTopic(string topic, int partitions)
    {
        // A test's own ledger must not be refused for the broker's default retention.
        if (Broker is null)
            CreateRealTopic(new() { Name = topic, NumPartitions = partitions, Configs = new() { ["retention.ms"] = "-1" } });
        else
            Broker.CreateTopic(topic, partitions);
    }

    /// <summary>Creates a topic on a real broker, and waits until it is there.</summary>
    public void CreateRealTopic(TopicSpecification topic)
    {
        if (topic.ReplicationFactor < 1)
            topic.ReplicationFactor = (short)Math.Min(3, Brokers);

        _connection.Insist(topic.Name, timeout => _connection.Admin.Create(topic, isTrial: false, timeout));
        _connection.PartitionCount(topic.Name);
    }

    /// <summary>Writes generated events for the ticks in [from, to).</summary>
    public void Feed(long fromTick, long toTick, int count = 300)
    {
        var events = Viewing.Generate(Fed.Count, count, Timeline.StartOf(fromTick), Timeline.StartOf(toTick));
        Fed.AddRange(events);
        Produce(events.Select(viewing => viewing.ToJson()));
    }

    /// <summary>Writes records, to each partition in turn unless told, and waits until they are acknowledged.</summary>
    public void Produce(IEnumerable<byte[]> values, int? partition = null, string topic = null)
    {
        List<Outgoing> records = [];
        foreach (var value in values)
        {
            var to = new TopicPartition(topic ?? Input, partition ?? (_turn++ % Partitions));
            records.Add(new(to, Key: null, value));
        }

        new Shipment(_connection, records).Complete();
    }

    /// <summary>A topic's records since the last call, up to its present end.</summary>
    public List<(byte[] Key, byte[] Value)> ReadOn(string topic)
    {
        if (!_readers.TryGetValue(topic, out var read))
        {
            read = (new TopicReader(_connection, [topic], FailOnLoss), new CursorTable());
            _readers[topic] = read;
        }

        var cursors = read.Cursors.Grow(topic, _connection.PartitionCount(topic));
        read.Reader.Add(cursors);
        var ends = _connection.EndOffsets([.. cursors.Select(cursor => cursor.Partition)]);
        List<(byte[], byte[])> records = [];
        while (cursors.Any(cursor => cursor.Next < ends[cursor.Partition]))
        {
            _connection.Stop.ThrowIfCancellationRequested();
            while (read.Reader.TryRead(10, out var cursor))
            {
                records.Add((read.Reader.Key.ToArray(), read.Reader.Value.ToArray()));
                cursor.Reach(cursor.Next + 1);
            }
        }

        return records;
    }

    public bool Exists(string topic) => _connection.Exists(topic);

    /// <summary>Deletes a topic, on either kind of broker, and waits until it is gone.</summary>
    public void DeleteTopic(string topic)
    {
        _readers.Remove(topic);
        if (Broker is null)
            Administer(admin => admin.DeleteTopicsAsync([topic]));
        else
            Broker.DeleteTopic(topic);

        Wait.Until(() => _connection.IsGone(topic), $"{topic} to go");
    }

    /// <summary>Deletes all of a partition's records, as retention does.</summary>
    public void Trim(string topic, int partition)
    {
        var end = EndOffset(topic, partition);
        if (Broker is null)
            Administer(admin => admin.DeleteRecordsAsync([new(topic, partition, end)]));
        else
            Broker.DeleteRecords(topic, partition, end);
    }

    public void Administer(Func<IAdminClient, Task> request)
    {
        using var admin = new DependentAdminClientBuilder(_connection.Producer.Handle).Build();
        request(admin).GetAwaiter().GetResult();
    }

    public long EndOffset(string topic, int partition) => _connection.Extent(new TopicPartition(topic, partition)).End;

    /// <summary>Waits until the first ticks are on the output topic.</summary>
    public void AwaitTicks(long count)
    {
        List<string> expected = ["total", "stars", "films", "noisy", .. Viewing.Genres.Select(genre => $"genres/{genre}")];
        if (Settings["delta"] is not null)
            expected.AddRange("found/Drama", "found/Comedy", "found/Western");

        Wait.Until(() => HasAll(Releases), $"{count} ticks", Logs);

        bool HasAll(ReleaseLog releases) => expected.All(series => releases.Find(series, Timeline.StartOf(count)) is not null);
    }

    /// <summary>What is wrong with the ticks in [first, end), given the events that were fed.</summary>
    public List<string> Faults(long endTick, long firstTick = 0) => Oracle.Faults(Definition, Fed, Releases, firstTick, endTick);

    /// <summary>Starts <c>rxprivacy run</c> with the present settings.</summary>
    public WorkerProcess Start(params string[] options) => Keep(WorkerProcess.Worker(["run", WriteSettings(), .. options]));

    /// <summary>Runs the pipeline in this process, with its clock at the end of so many ticks.</summary>
    public HostedPipeline Host(long? ticksPassed = null, DurablePipelineOptions options = null) =>
        Keep(new HostedPipeline(Settings, options, ClockAt(ticksPassed)));

    /// <summary>The same for a pipeline that the test adds itself, such as one on <see cref="SectionForCode"/>.</summary>
    public HostedPipeline Host(Action<IServiceCollection> addPipeline, long? ticksPassed = null) =>
        Keep(new HostedPipeline(addPipeline, ClockAt(ticksPassed)));

    /// <summary>Publishes the first ticks in this process, and stops.</summary>
    public void Advance(long ticks)
    {
        using var host = Host(ticks);
        host.Until(() => host.Pipeline.Counters.TicksBehind == 0 && host.Pipeline.IsReady, "the due ticks");
    }

    public string WriteSettings(bool withMetrics = true)
    {
        var path = Path.Combine(Folder, $"{Guid.NewGuid():N}.json");
        File.WriteAllText(path, withMetrics ? Settings.ToJsonString() : SettingsForCode());
        return path;
    }

    /// <summary>Copies the state of a stopped worker, and gives the copy's folder.</summary>
    public string CopyState()
    {
        var copy = Directory.CreateDirectory(Path.Combine(Folder, $"{Guid.NewGuid():N}")).FullName;
        foreach (var file in Directory.GetFiles(State))
            File.Copy(file, Path.Combine(copy, Path.GetFileName(file)));

        return copy;
    }

    /// <summary>Has something disposed with the rig.</summary>
    public T Keep<T>(T started)
        where T : IDisposable
    {
        _started.Add(started);
        return started;
    }

    public void Dispose()
    {
        _started.ForEach(started => started.Dispose());
        _schema?.Dispose();
        _connection.Dispose();
        Broker?.Dispose();
        Directory.Delete(Folder, recursive: true);
    }

    private static void FailOnLoss(Cursor cursor, long first, long end) =>
        throw new InvalidOperationException($"{cursor.Partition} lost records.");

    private ManualClock ClockAt(long? ticksPassed) => ticksPassed is { } ticks ? new(Timeline.StartOf(ticks)) : null;

    private string SettingsForCode()
    {
        var settings = Settings.DeepClone().AsObject();
        settings.Remove("metrics");
        return settings.ToJsonString();
    }

    private string Logs() => string.Join("\n--\n", _started.TakeLast(4));
}
