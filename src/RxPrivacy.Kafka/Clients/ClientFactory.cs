using System.Collections.Concurrent;
using Confluent.Kafka;
using Microsoft.Extensions.Logging;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Monitoring;

namespace RxPrivacy.Kafka.Clients;

/// <summary>Builds Kafka clients from layers of settings: our defaults, the user's, and those that correctness needs.</summary>
internal sealed class ClientFactory(string name, IEnumerable<KeyValuePair<string, string>> settings, ILogger logger)
{
    private const long RepeatAfterMilliseconds = 30_000;
    private const string OtherNameForAcks = "request.required.acks";
    private const string CreatesTopics = "allow.auto.create.topics";

    private static readonly Dictionary<string, string> Needed = new()
    {
        // The default jumps to the end of a partition when records have expired, without a word.
        ["auto.offset.reset"] = "error",
        ["enable.auto.commit"] = "false",
        ["enable.auto.offset.store"] = "false",

        // Transaction markers and compaction leave gaps, so only this event shows that a partition's tail was read.
        ["enable.partition.eof"] = "true",

        // A claim that a broker could still lose would let a tick be claimed twice.
        ["acks"] = "all",

        // A topic that appears by itself has the broker's defaults, and hides a mistyped name or a deleted ledger.
        [CreatesTopics] = "false",
    };

    // A frozen broker keeps its connections, so only a timeout and fresh metadata get a client away from it.
    private static readonly Dictionary<string, string> Impatience = new()
    {
        ["socket.timeout.ms"] = "10000",
        ["socket.connection.setup.timeout.ms"] = "10000",
        ["topic.metadata.refresh.interval.ms"] = "2000",
    };

    private static readonly Dictionary<string, string> Defaults = new()
    {
        ["reconnect.backoff.max.ms"] = "1000",
        ["fetch.queue.backoff.ms"] = "10",
        ["fetch.wait.max.ms"] = "50",
        ["fetch.error.backoff.ms"] = "100",
        ["compression.type"] = "lz4",
    };

    private readonly Dictionary<string, string> _user = new(settings);
    private readonly ConcurrentDictionary<string, long> _lastSaid = new();

    public ILogger Logger => logger;

    /// <summary>What one of its clients last complained of.</summary>
    public Error? LastError { get; private set; }

    /// <summary>Lets a test stand in for what the embedded broker cannot show.</summary>
    public Func<IClusterAdmin, IClusterAdmin>? WrapAdmin { get; init; }

    /// <summary>The consumer group that holds the pipeline's durable offsets. Nobody joins it.</summary>
    public string Group => _user.GetValueOrDefault("group.id", name);

    /// <summary>The user's settings that have no effect.</summary>
    public IEnumerable<string> Overruled =>
        _user.Keys.Where(key => Needed.TryGetValue(key, out var value) && value != _user[key]);

    public static ClientFactory For(
        PipelineDefinition definition, ILogger logger, Func<IClusterAdmin, IClusterAdmin>? wrapAdmin = null)
    {
        var kafka = definition.RequireKafka();
        var settings = new Dictionary<string, string>(kafka.Client) { ["bootstrap.servers"] = kafka.BootstrapServers };
        foreach (var (setting, value) in Impatience)
            settings.TryAdd(setting, value);

        return new(definition.Name, settings, logger) { WrapAdmin = wrapAdmin };
    }

    public bool IsSet(string setting) => _user.ContainsKey(setting);

    /// <summary>Builds a producer.</summary>
    /// <param name="preferred">Settings that the user's overrule.</param>
    public IProducer<byte[]?, byte[]?> Producer(params (string Name, string Value)[] preferred) =>
        Producer(preferred, forced: []);

    /// <summary>The same, but its first use of a topic creates that, where the brokers and the settings allow it.</summary>
    public IProducer<byte[]?, byte[]?> ProducerThatCreatesTopics(params (string Name, string Value)[] preferred) =>
        Producer(preferred, [(CreatesTopics, _user.GetValueOrDefault(CreatesTopics, "true"))]);

    /// <summary>Builds a consumer.</summary>
    /// <param name="forced">Settings that overrule the user's.</param>
    /// <param name="configure">Adds deserializers and handlers.</param>
    public IConsumer<TKey, TValue> Consumer<TKey, TValue>(
        (string Name, string Value)[] forced,
        Action<ConsumerBuilder<TKey, TValue>>? configure = null) => BlamingSettings(() =>
    {
        var settings = Merge([("group.id", name)], forced, omittedPrefix: "dotnet.producer.");
        var builder = new ConsumerBuilder<TKey, TValue>(settings)
            .SetLogHandler((_, message) => Relay(message))
            .SetErrorHandler((_, error) => Complain(error));
        configure?.Invoke(builder);
        return builder.Build();
    });

    /// <inheritdoc cref="Complain(string, string)"/>
    public void Complain(Error error)
    {
        // That all brokers are down only follows from the error before it, and a denied group keeps nobody from reading.
        var isSecondary = error.Code is ErrorCode.Local_AllBrokersDown or ErrorCode.GroupAuthorizationFailed;
        if (!isSecondary || LastError is null)
            LastError = error;

        Complain(error.Code.ToString(), error.Reason);
    }

    /// <summary>Logs a client's trouble, each kind at most twice a minute.</summary>
    public void Complain(string kind, string reason)
    {
        var now = Environment.TickCount64;
        if (_lastSaid.TryGetValue(kind, out var said) && now - said < RepeatAfterMilliseconds)
            return;

        _lastSaid[kind] = now;
        logger.KafkaTrouble(reason);
    }

    private static TClient BlamingSettings<TClient>(Func<TClient> build)
    {
        try
        {
            return build();
        }
        catch (Exception refusal) when (refusal is ArgumentException or InvalidOperationException)
        {
            throw new SettingException("kafka.client", refusal.Message);
        }
    }

    private IProducer<byte[]?, byte[]?> Producer((string, string)[] preferred, (string, string)[] forced) => BlamingSettings(() =>
    {
        var settings = Merge(preferred, [.. forced, ("dotnet.producer.delivery.report.fields", "none")], "dotnet.consumer.");
        return new ProducerBuilder<byte[]?, byte[]?>(settings)
            .SetLogHandler((_, message) => Relay(message))
            .SetErrorHandler((_, error) => Complain(error))
            .Build();
    });

    // Each layer overrules those before it.
    private Dictionary<string, string> Merge((string, string)[] preferred, (string, string)[] forced, string omittedPrefix)
    {
        var merged = new Dictionary<string, string>(Defaults) { ["client.id"] = $"rxprivacy-{name}" };
        (string Name, string Value)[] layers = [.. preferred, .. Pairs(_user), .. Pairs(Needed), .. forced];
        foreach (var (key, value) in layers)
        {
            if (!key.StartsWith(omittedPrefix, StringComparison.Ordinal) && key != OtherNameForAcks)
                merged[key] = value;
        }

        return merged;

        static IEnumerable<(string, string)> Pairs(Dictionary<string, string> layer) =>
            layer.Select(setting => (setting.Key, setting.Value));
    }

    private void Relay(LogMessage message)
    {
        // One list of settings serves producers and consumers, so each is told of some that are not its own.
        // Failed connections reach the error handler too.
        if (message.Facility is "CONFWARN" or "FAIL")
            return;

        if (message.Level <= SyslogLevel.Warning)
            Complain(message.Facility, message.Message);
        else
            logger.KafkaDetail(message.Message);
    }
}
