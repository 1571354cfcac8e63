using System.Runtime.InteropServices;
using Confluent.Kafka;
using RxPrivacy.Kafka.Broker;

namespace RxPrivacy.Kafka;

/// <summary>
/// A Kafka broker inside this process, for tests and demos: librdkafka's mock cluster, on a free loopback port.
/// Any Kafka client on this machine can connect to it.
/// </summary>
/// <remarks>
/// It keeps records in memory, and only the last 5 MiB of each partition. A topic appears on first use, with four
/// partitions. It has no authentication, no compaction and no working transactions.
/// </remarks>
public sealed class EmbeddedBroker : IDisposable
{
    private const int BrokerId = 1;
    private const int ProducerClient = 0;

    private readonly Lock _gate = new();
    private readonly nint _client;
    private nint _cluster;

    private EmbeddedBroker(nint client, nint cluster)
    {
        _client = client;
        _cluster = cluster;
        BootstrapServers = Marshal.PtrToStringUTF8(MockNative.Bootstraps(cluster)) ?? "";
    }

    /// <summary>The address for a client's <c>bootstrap.servers</c>, such as <c>127.0.0.1:40123</c>.</summary>
    public string BootstrapServers { get; }

    /// <summary>Starts a broker. It serves until it is disposed.</summary>
    /// <returns>The running broker.</returns>
    /// <exception cref="IOException">It could not listen on loopback.</exception>
    public static EmbeddedBroker Start()
    {
        var configuration = MockNative.NewConfiguration();
        _ = MockNative.Configure(configuration, "log_level", "0", error: 0, errorSize: 0);
        Span<byte> error = stackalloc byte[256];
        var client = MockNative.NewClient(ProducerClient, configuration, error, (nuint)error.Length);
        var cluster = client == 0 ? 0 : MockNative.NewCluster(client, brokers: 1);
        if (cluster == 0)
        {
            if (client != 0)
                MockNative.DestroyClient(client);

            throw new IOException("The embedded broker could not listen on a loopback port.");
        }

        // With a controller, the administrative requests that the mock lacks fail at once instead of timing out.
        MockNative.SetController(cluster, BrokerId);
        MockNative.SetFirstRebalanceDelay(cluster, milliseconds: 100);
        return new(client, cluster);
    }

    /// <summary>Creates a topic.</summary>
    /// <param name="name">The topic's name.</param>
    /// <param name="partitions">How many partitions it has.</param>
    /// <exception cref="KafkaException">The topic exists already.</exception>
    public void CreateTopic(string name, int partitions)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(partitions);
        Call(cluster => MockNative.CreateTopic(cluster, name, partitions, replicas: 1));
    }

    /// <summary>Drops every connection and accepts no new one until <see cref="GoOnline"/>. The records stay.</summary>
    public void GoOffline() => Call(cluster => MockNative.SetDown(cluster, BrokerId));

    /// <summary>Accepts connections again, at the same address.</summary>
    public void GoOnline() => Call(cluster => MockNative.SetUp(cluster, BrokerId));

    /// <summary>Stops the broker and forgets its records.</summary>
    public void Dispose()
    {
        lock (_gate)
        {
            if (_cluster == 0)
                return;

            MockNative.DestroyCluster(_cluster);
            MockNative.DestroyClient(_client);
            _cluster = 0;
        }
    }

    /// <summary>Holds every response back for this long.</summary>
    internal void Delay(TimeSpan delay) =>
        Call(cluster => MockNative.SetDelay(cluster, BrokerId, (int)delay.TotalMilliseconds));

    /// <summary>Answers the next requests of one kind with an error.</summary>
    internal void Fail(BrokerRequest request, ErrorCode error, int times) => Call(cluster =>
    {
        MockNative.PushErrors(cluster, (short)request, (nuint)times, [.. Enumerable.Repeat((int)error, times)]);
        return ErrorCode.NoError;
    });

    /// <summary>Deletes a partition's records below an offset, as retention does.</summary>
    internal void DeleteRecords(string topic, int partition, long before) =>
        Call(cluster => MockNative.DeleteRecords(cluster, topic, partition, before));

    internal void DeleteTopic(string topic) => Call(cluster => MockNative.DeleteTopic(cluster, topic));

    private void Call(Func<nint, ErrorCode> command)
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_cluster == 0, this);
            var error = command(_cluster);
            if (error != ErrorCode.NoError)
                throw new KafkaException(error);
        }
    }
}
