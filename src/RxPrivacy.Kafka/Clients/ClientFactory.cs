using System.Collections.Concurrent;
using Confluent.Kafka;
using Microsoft.Extensions.Logging;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Monitoring;

namespace RxPrivacy.Kafka.Clients;

/// <summary>Builds Kafka clients from three layers of settings: our defaults, the user's, and those that correctness needs.</summary>
internal sealed class ClientFactory(string name, IEnumerable<KeyValuePair<string, string>> settings, ILogger logger)
{
    private const long RepeatAfterMilliseconds = 30_000;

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

    /// <summary>The consumer group that holds the pipeline's durable offsets. Nobody joins it.</summary>
    public string Group => _user.GetValueOrDefault("group.id", name);

    /// <summary>The user's settings that have no effect.</summary>
    public IEnumerable<string> Overruled => _user.Keys.Where(key => Needed.TryGetValue(key, out var value) && value != _user[key]);

    public static ClientFactory For(PipelineDefinition definition, ILogger logger)
    {
        var kafka = definition.RequireKafka();
        return new(definition.Name, new Dictionary<string, string>(kafka.Client) { ["bootstrap.servers"] = kafka.BootstrapServers }, logger);
    }

    public bool IsSet(string setting) => _user.ContainsKey(setting);

    public IProducer<byte[]?, byte[]?> Producer(params (string Name, string Value)[] preferred) => Checked(() =>
        new ProducerBuilder<byte[]?, byte[]?>(Merge(preferred, [("dotnet.producer.delivery.report.fields", "none")], without: "dotnet.consumer."))
            .SetLogHandler((_, message) => Relay(message))
            .SetErrorHandler((_, error) => Complain(error.Code.ToString(), error.Reason))
            .Build());

    /// <summary>Builds a consumer.</summary>
    /// <param name="own">Settings that overrule the user's.</param>
    /// <param name="configure">Adds deserializers and handlers.</param>
    public IConsumer<TKey, TValue> Consumer<TKey, TValue>((string Name, string Value)[] own, Action<ConsumerBuilder<TKey, TValue>>? configure = null) => Checked(() =>
    {
        var builder = new ConsumerBuilder<TKey, TValue>(Merge([("group.id", name)], own, without: "dotnet.producer."))
            .SetLogHandler((_, message) => Relay(message))
            .SetErrorHandler((_, error) => Complain(error.Code.ToString(), error.Reason));
        configure?.Invoke(builder);
        return builder.Build();
    });

    /// <summary>Logs a client's trouble, each kind at most twice a minute.</summary>
    public void Complain(string kind, string reason)
    {
        var now = Environment.TickCount64;
        if (_lastSaid.TryGetValue(kind, out var said) && now - said < RepeatAfterMilliseconds)
            return;

        _lastSaid[kind] = now;
        logger.KafkaTrouble(reason);
    }

    private static TClient Checked<TClient>(Func<TClient> build)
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

    private Dictionary<string, string> Merge((string, string)[] preferred, (string, string)[] own, string without)
    {
        var merged = new Dictionary<string, string>(Defaults) { ["client.id"] = $"rxprivacy-{name}" };
        foreach (var (key, value) in preferred.Concat(_user.Concat(Needed).Select(pair => (pair.Key, pair.Value))).Concat(own))
        {
            // The second is librdkafka's other name for acks.
            if (!key.StartsWith(without, StringComparison.Ordinal) && key != "request.required.acks")
                merged[key] = value;
        }

        return merged;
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
