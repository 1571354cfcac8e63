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
    private const int PulseMilliseconds = 250;
    private const int BackOffMilliseconds = 100;

    private static readonly TimeSpan FirstTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan LongestTimeout = TimeSpan.FromSeconds(24);
    private static readonly TimeSpan ClosingTime = TimeSpan.FromSeconds(3);

    private readonly IAdminClient _admin;
    private readonly List<Action> _closers = [];
    private Task _lastRequest = Task.CompletedTask;

    public Connection(ClientFactory clients, Vitals vitals, CancellationToken stop, bool createsTopics = true)
    {
        Clients = clients;
        Vitals = vitals;
        Stop = stop;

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
    public void AwaitLastRequest() => Task.WaitAny(_lastRequest);

    /// <summary>Asks the brokers, not a cache. Where they allow it, asking creates the topic.</summary>
    public int PartitionCount(string topic) => Insist($"the partitions of {topic}", timeout => Task.Run(() =>
    {
        var metadata = _admin.GetMetadata(topic, timeout).Topics[0];
        if (metadata.Error.IsError || metadata.Partitions.Count == 0)
            throw new KafkaException(metadata.Error);

        return metadata.Partitions.Count;
    }));

    /// <inheritdoc cref="PartitionCount"/>
    public List<TopicPartition> PartitionsOf(string topic) =>
        [.. Enumerable.Range(0, PartitionCount(topic)).Select(partition => new TopicPartition(topic, partition))];

    /// <summary>High watermarks, not last stable offsets: an open transaction must not make later records late.</summary>
    public Dictionary<TopicPartition, long> EndOffsets(IReadOnlyCollection<TopicPartition> partitions) =>
        Offsets(partitions, OffsetSpec.Latest());

    public Dictionary<TopicPartition, long> FirstOffsets(IReadOnlyCollection<TopicPartition> partitions) =>
        Offsets(partitions, OffsetSpec.Earliest());

    /// <summary>The offsets that a partition holds: from <c>First</c> up to, not including, <c>End</c>.</summary>
    public (long First, long End) Extent(TopicPartition partition) =>
        (FirstOffsets([partition])[partition], EndOffsets([partition])[partition]);

    /// <summary>Tries once to create topics. They may exist, and a worker need not be allowed to create them.</summary>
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
        var timeout = FirstTimeout;
        while (true)
        {
            try
            {
                var answer = request(timeout);
                _lastRequest = answer;
                Await(what, answer);
                return answer.Result;
            }
            catch (KafkaException failure) when (!failure.Error.IsFatal)
            {
                BackOff(what, failure.Error.Reason);
            }

            if (timeout < LongestTimeout)
                timeout *= 2;
        }
    }

    /// <summary>Waits for a call, and throws what it fails with. Meanwhile the vitals show what is awaited.</summary>
    public void Await(string what, Task call)
    {
        while (Task.WaitAny([call], PulseMilliseconds, Stop) < 0)
            Vitals.Waiting(what, "no answer yet");

        call.GetAwaiter().GetResult();
    }

    /// <summary>Pauses before another attempt.</summary>
    public void BackOff(string what, string reason)
    {
        Vitals.Waiting(what, reason);
        Stop.WaitHandle.WaitOne(BackOffMilliseconds);
        Stop.ThrowIfCancellationRequested();
    }

    /// <summary>Closes on other threads and waits only briefly, because a client can hang while its broker is gone.</summary>
    public void Dispose()
    {
        Action[] closers = [.. _closers, CloseProducer];
        var closing = Array.ConvertAll(closers, close => Task.Factory.StartNew(close, TaskCreationOptions.LongRunning));
        Task.WaitAny([Task.WhenAll(closing)], ClosingTime);
    }

    private void CloseProducer()
    {
        AwaitLastRequest();
        _admin.Dispose();
        Producer.Dispose();
    }

    private Dictionary<TopicPartition, long> Offsets(IReadOnlyCollection<TopicPartition> partitions, OffsetSpec which)
    {
        if (partitions.Count == 0)
            return [];

        return Insist($"the offsets of {partitions.First().Topic}", timeout => ListOffsetsAsync(partitions, which, timeout));
    }

    private async Task<Dictionary<TopicPartition, long>> ListOffsetsAsync(
        IReadOnlyCollection<TopicPartition> partitions, OffsetSpec which, TimeSpan timeout)
    {
        var asked = partitions.Select(each => new TopicPartitionOffsetSpec { TopicPartition = each, OffsetSpec = which });
        var options = new ListOffsetsOptions { RequestTimeout = timeout, IsolationLevel = IsolationLevel.ReadUncommitted };
        var answer = await _admin.ListOffsetsAsync(asked, options).ConfigureAwait(false);
        var offsets = answer.ResultInfos
            .Select(info => info.TopicPartitionOffsetError)
            .ToDictionary(found => found.TopicPartition, found => found.Offset.Value);
        if (partitions.Any(partition => offsets.GetValueOrDefault(partition, -1) < 0))
            throw new KafkaException(ErrorCode.OffsetNotAvailable);

        return offsets;
    }
}
