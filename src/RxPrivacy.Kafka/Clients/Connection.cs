using Confluent.Kafka;
using Confluent.Kafka.Admin;
using RxPrivacy.Kafka.Monitoring;

namespace RxPrivacy.Kafka.Clients;

/// <summary>
/// One thread's way to the brokers. Every call blocks until it has succeeded, however long they are away, or throws
/// <see cref="OperationCanceledException"/>. A blocked caller reads nothing more, so no queue grows behind it.
/// </summary>
internal sealed class Connection : IDisposable
{
    private static readonly TimeSpan FirstTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan LongestTimeout = TimeSpan.FromSeconds(24);
    private static readonly TimeSpan ClosingTime = TimeSpan.FromSeconds(3);

    private readonly IAdminClient _admin;
    private readonly List<Action> _closers = [];
    private Task _request = Task.CompletedTask;

    public Connection(ClientFactory clients, Vitals vitals, CancellationToken stop, bool createsTopics = true)
    {
        (Clients, Vitals, Stop) = (clients, vitals, stop);

        // One request in flight keeps records in order. Repeats are harmless, so nothing rests on idempotence.
        Producer = clients.Producer(
            ("max.in.flight", "1"),
            ("linger.ms", "1"),
            ("message.timeout.ms", "0"),
            ("allow.auto.create.topics", createsTopics ? "true" : "false"));
        _admin = new DependentAdminClientBuilder(Producer.Handle).Build();
    }

    public ClientFactory Clients { get; }

    public Vitals Vitals { get; }

    public CancellationToken Stop { get; }

    public IProducer<byte[]?, byte[]?> Producer { get; }

    /// <summary>Has something closed along with this connection, within the same time limit.</summary>
    public void OnClose(Action close) => _closers.Add(close);

    /// <summary>Waits for a request that a stop left running, and that may still be using a native handle.</summary>
    public void AwaitLastRequest() => Task.WaitAny(_request);

    /// <summary>Asks the brokers, not a cache. Where they allow it, asking creates the topic.</summary>
    public int PartitionCount(string topic) => Insist($"the partitions of {topic}", timeout => Task.Run(() =>
    {
        var metadata = _admin.GetMetadata(topic, timeout).Topics[0];
        return metadata.Error.IsError || metadata.Partitions.Count == 0 ? throw new KafkaException(metadata.Error) : metadata.Partitions.Count;
    }));

    /// <summary>High watermarks, not last stable offsets: one open transaction must not make the records behind it late.</summary>
    public Dictionary<TopicPartition, long> EndOffsets(IReadOnlyCollection<TopicPartition> partitions) => Offsets(partitions, OffsetSpec.Latest());

    public Dictionary<TopicPartition, long> FirstOffsets(IReadOnlyCollection<TopicPartition> partitions) => Offsets(partitions, OffsetSpec.Earliest());

    /// <summary>The offsets that a partition holds: from <c>First</c> up to, not including, <c>End</c>.</summary>
    public (long First, long End) Extent(TopicPartition partition) =>
        (FirstOffsets([partition])[partition], EndOffsets([partition])[partition]);

    /// <summary>Tries once. The topic may exist, and a worker need not be allowed to create it.</summary>
    public void OfferTopics(params TopicSpecification[] topics)
    {
        try
        {
            Await("the brokers", _admin.CreateTopicsAsync(topics, new() { RequestTimeout = FirstTimeout }));
        }
        catch (KafkaException refusal)
        {
            Clients.Logger.KafkaDetail(refusal.Message);
        }
    }

    /// <summary>Repeats a request until it is answered, giving a slow broker longer each time.</summary>
    public T Insist<T>(string what, Func<TimeSpan, Task<T>> request)
    {
        for (var timeout = FirstTimeout; ; timeout = timeout < LongestTimeout ? timeout * 2 : timeout)
        {
            try
            {
                var answer = request(timeout);
                _request = answer;
                Await(what, answer);
                return answer.Result;
            }
            catch (KafkaException failure) when (!failure.Error.IsFatal)
            {
                BackOff(what, failure.Error.Reason);
            }
        }
    }

    public void Await(string what, Task call)
    {
        while (Task.WaitAny([call], 250, Stop) < 0)
            Vitals.Waiting(what, "no answer yet");

        call.GetAwaiter().GetResult();
    }

    public void BackOff(string what, string reason)
    {
        Vitals.Waiting(what, reason);
        Stop.WaitHandle.WaitOne(100);
        Stop.ThrowIfCancellationRequested();
    }

    /// <summary>Closes on other threads and waits only briefly, because a client can hang for as long as its broker is gone.</summary>
    public void Dispose()
    {
        var closing = _closers.Append(CloseProducer).Select(close => Task.Factory.StartNew(close, TaskCreationOptions.LongRunning));
        Task.WaitAny([Task.WhenAll(closing)], ClosingTime);
    }

    private void CloseProducer()
    {
        AwaitLastRequest();
        _admin.Dispose();
        Producer.Dispose();
    }

    private Dictionary<TopicPartition, long> Offsets(IReadOnlyCollection<TopicPartition> partitions, OffsetSpec which) => partitions.Count == 0
        ? []
        : Insist($"the offsets of {partitions.First().Topic}", async timeout =>
        {
            var answer = await _admin.ListOffsetsAsync(
                partitions.Select(partition => new TopicPartitionOffsetSpec { TopicPartition = partition, OffsetSpec = which }),
                new() { RequestTimeout = timeout, IsolationLevel = IsolationLevel.ReadUncommitted }).ConfigureAwait(false);
            var offsets = answer.ResultInfos.Select(info => info.TopicPartitionOffsetError).ToDictionary(info => info.TopicPartition, info => info.Offset.Value);
            return partitions.All(partition => offsets.GetValueOrDefault(partition, -1) >= 0) ? offsets : throw new KafkaException(ErrorCode.OffsetNotAvailable);
        });
}
