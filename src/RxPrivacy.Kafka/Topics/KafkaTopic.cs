using System.Reactive.Linq;
using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using RxPrivacy.Definitions.Objects;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Decoding.Framing;
using RxPrivacy.Kafka.Topics;

namespace RxPrivacy.Kafka;

/// <summary>A Kafka topic as an observable and as a sink.</summary>
/// <remarks>
/// Nothing here remembers what was read or released. A process that reads the same events into private operators again,
/// after a restart for example, spends their budget again. <see cref="DurablePipeline"/> is the crash-safe way.
/// </remarks>
public sealed class KafkaTopic
{
    private readonly Dictionary<string, string> _client;

    /// <summary>Names a topic. Nothing connects until it is read or written.</summary>
    /// <param name="bootstrapServers">The brokers, as <c>host:port</c> with commas between them.</param>
    /// <param name="name">The topic's name.</param>
    public KafkaTopic(string bootstrapServers, string name)
        : this(new ClientConfig { BootstrapServers = bootstrapServers }, name)
    {
    }

    /// <summary>Names a topic on a cluster that needs more settings, such as SASL or TLS.</summary>
    /// <param name="client">The clients' settings, with the bootstrap servers. They are copied.</param>
    /// <param name="name">The topic's name.</param>
    public KafkaTopic(ClientConfig client, string name)
    {
        ArgumentNullException.ThrowIfNull(client);
        ArgumentNullException.ThrowIfNull(name);
        if (string.IsNullOrWhiteSpace(client.BootstrapServers))
            throw new ArgumentException("The bootstrap servers are missing.", nameof(client));

        if (name.Length == 0 || !KafkaSettings.IsTopic(name))
        {
            throw new ArgumentException(
                "A topic's name has up to 249 letters, digits, dots, hyphens and underscores.", nameof(name));
        }

        Name = name;
        _client = new(client);
    }

    /// <summary>The topic's name.</summary>
    public string Name { get; }

    /// <summary>How JSON is read and written. Unless set: camel-case names, read in any case.</summary>
    public JsonSerializerOptions Json { get; init; } = JsonObjects.DefaultOptions;

    /// <summary>Where trouble with the brokers is reported while it is being ridden out. Nowhere unless set.</summary>
    public ILogger Logger { get; init; } = NullLogger.Instance;

    private ClientFactory Clients => new("topics", _client, Logger);

    /// <summary>The records of every partition, each once, and in order within a partition.</summary>
    /// <remarks>
    /// Each subscription has its own consumer and thread, joins no group and commits nothing. A slow observer slows the
    /// reading. It waits out absent brokers and picks up added partitions. It never completes, and fails with a
    /// <see cref="KafkaException"/> if records are deleted before it has read them.
    /// </remarks>
    /// <param name="fromBeginning">True to start at the oldest record; false for those written once it has connected.</param>
    /// <returns>A cold sequence of records. A tombstone's value is null.</returns>
    public IObservable<ConsumeResult<byte[]?, byte[]?>> Read(bool fromBeginning) =>
        Observable.Create<ConsumeResult<byte[]?, byte[]?>>(
            observer => TopicSubscription.Start(Clients, Name, fromBeginning, observer));

    /// <summary>The values of <see cref="Read"/>, as JSON. A schema registry's prefix, of an id or a GUID, is skipped.</summary>
    /// <typeparam name="T">The events' type.</typeparam>
    /// <param name="fromBeginning">True to start at the oldest record; false for those written once it has connected.</param>
    /// <param name="onBadRecord">Told where a tombstone or an unreadable value is. Neither ends the sequence.</param>
    /// <returns>A cold sequence of events.</returns>
    public IObservable<T> ReadJson<T>(bool fromBeginning, Action<TopicPartitionOffset>? onBadRecord = null) =>
        Observable.Defer(() =>
        {
            // A type that can never be read is the program's fault, and must not look like a run of bad records.
            Json.MakeReadOnly(populateMissingResolver: true);
            Json.GetTypeInfo(typeof(T));
            return Read(fromBeginning)
                .Select(record => ParseOrReport<T>(record, onBadRecord))
                .Where(parsed => parsed.IsRead)
                .Select(parsed => parsed.Value!);
        });

    /// <summary>Subscribes to a sequence and writes it to the topic, in order within each key.</summary>
    /// <remarks>While the producer's queue is full, the sequence's thread is blocked.</remarks>
    /// <param name="messages">The records to write.</param>
    /// <param name="cancellation">Ends the subscription, without waiting for what is still queued.</param>
    /// <returns>
    /// A task that completes once the sequence has and every record is acknowledged. It fails with the sequence's error,
    /// or the first failed delivery.
    /// </returns>
    public Task WriteAsync(IObservable<Message<byte[]?, byte[]?>> messages, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(messages);
        return TopicSink.WriteAsync(Clients, Name, messages, cancellation);
    }

    /// <summary>Does what <see cref="WriteAsync"/> does, with each value as JSON.</summary>
    /// <typeparam name="T">The values' type.</typeparam>
    /// <param name="values">The values to write.</param>
    /// <param name="key">Each record's key. Without one they all share a key, and so stay in order on one partition.</param>
    /// <param name="cancellation">Ends the subscription, without waiting for what is still queued.</param>
    /// <returns>A task that completes once the sequence has and every record is acknowledged.</returns>
    public Task WriteJsonAsync<T>(IObservable<T> values, Func<T, string>? key = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(values);
        var messages = values.Select(value => new Message<byte[]?, byte[]?>
        {
            Key = Encoding.UTF8.GetBytes(key?.Invoke(value) ?? Name),
            Value = JsonSerializer.SerializeToUtf8Bytes(value, Json),
        });
        return WriteAsync(messages, cancellation);
    }

    private (bool IsRead, T? Value) ParseOrReport<T>(ConsumeResult<byte[]?, byte[]?> record, Action<TopicPartitionOffset>? report)
    {
        var parsed = Parse<T>(record.Message.Value);
        if (!parsed.IsRead)
            report?.Invoke(record.TopicPartitionOffset);

        return parsed;
    }

    private (bool IsRead, T? Value) Parse<T>(ReadOnlySpan<byte> json)
    {
        try
        {
            var value = JsonSerializer.Deserialize<T>(SchemaPrefix.Skip(json), Json);
            return (value is not null, value);
        }
        catch (Exception failure) when (failure is not (NotSupportedException or OutOfMemoryException))
        {
            // A constructor or a converter may throw anything at one value, and its message may quote that value.
            return default;
        }
    }
}
