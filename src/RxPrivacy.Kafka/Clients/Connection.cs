using System.Diagnostics;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using RxPrivacy.Kafka.Context;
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
    private const int TimesToAsk = 10;

    private static readonly TimeSpan BriefTimeout = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan QuickTimeout = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan QuickTriesFor = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan LongTimeout = TimeSpan.FromSeconds(24);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(8);
    private static readonly TimeSpan ClosingTime = TimeSpan.FromSeconds(3);

    private readonly IAdminClient _admin;
    private readonly List<Action> _closers = [];
    private Task _lastRequest = Task.CompletedTask;

    public Connection(ClientFactory clients, Vitals vitals, CancellationToken stop)
    {
        Clients = clients;
        Vitals = vitals;
        Stop = stop;

        // One request in flight keeps records in order. Repeats are harmless, so nothing rests on idempotence.
        Producer = clients.Producer(("max.in.flight", "1"), ("linger.ms", "5"), ("message.timeout.ms", "0"));
        _admin = new DependentAdminClientBuilder(Producer.Handle).Build();
        var admin = new ClusterAdmin(_admin, clients);
        Admin = clients.WrapAdmin?.Invoke(admin) ?? admin;
    }

    public ClientFactory Clients { get; }

    public Vitals Vitals { get; }

    public CancellationToken Stop { get; }

    public IProducer<byte[]?, byte[]?> Producer { get; }

    public IClusterAdmin Admin { get; }

    public WaveSizes Waves { get; } = new();

    /// <summary>As it was when first asked.</summary>
    public ClusterFacts Cluster => field ??= Insist("the brokers", Admin.DescribeCluster);

    /// <summary>Has something closed along with this connection, within the same time limit.</summary>
    public void OnClose(Action close) => _closers.Add(close);

    /// <summary>Waits for a request that a stop left running, and that may still be using a native handle.</summary>
    public void AwaitLastRequest() => Task.WaitAny(_lastRequest);

    /// <summary>Asks the brokers, not a cache. It waits for a topic that does not exist.</summary>
    public int PartitionCount(string topic) => CountPartitions(topic, mayBeMissing: false);

    /// <summary>A broker that has just started, or lags, may deny a topic that others know.</summary>
    public bool Exists(string topic) => CountPartitions(topic, mayBeMissing: true) > 0;

    /// <summary>Whether a topic stays missing when it is asked for several times.</summary>
    public bool IsGone(string topic)
    {
        for (var asked = 0; asked < TimesToAsk; asked++)
        {
            if (Exists(topic))
                return false;

            BackOff($"the topic {topic}", "it does not exist");
        }

        return true;
    }

    /// <summary>Null if the cluster does not describe topics. It waits for a topic that does not exist.</summary>
    public TopicFacts? Describe(string topic) => Insist($"the id of {topic}", timeout => Admin.Describe(topic, timeout));

    /// <summary>Refuses an input that was made anew during this run. If no answer comes at once, a later call asks.</summary>
    public void ConfirmIds(PipelineContext context)
    {
        foreach (var topic in context.Inputs)
            context.InputIds.Confirm(topic, AskOnce(timeout => Admin.Describe(topic, timeout))?.Id);
    }

    /// <summary>Null if the brokers will not say.</summary>
    public IReadOnlyDictionary<string, string>? SettingsOf(string topic) =>
        AskPatiently($"the settings of {topic}", timeout => Admin.SettingsOf(topic, timeout));

    /// <summary>Why a topic may be keeping someone waiting, if one brief question shows that.</summary>
    public string? TroubleOf(string topic) => Diagnose(topic, TopicTrouble.In);

    /// <summary>The same for one who writes to it.</summary>
    public string? TroubleOfWriting(string topic) => Diagnose(topic, TopicTrouble.OfWriting);

    /// <inheritdoc cref="PartitionCount"/>
    public List<TopicPartition> PartitionsOf(string topic) =>
        [.. Enumerable.Range(0, PartitionCount(topic)).Select(partition => new TopicPartition(topic, partition))];

    /// <summary>High watermarks, not last stable offsets: an open transaction must not make later records late.</summary>
    /// <param name="partitions">The partitions.</param>
    /// <param name="checkHope">Is called after each try that fails. It throws if the wait is in vain.</param>
    public Dictionary<TopicPartition, long> EndOffsets(
        IReadOnlyCollection<TopicPartition> partitions, Action? checkHope = null) =>
        Offsets(partitions, OffsetSpec.Latest(), checkHope);

    public Dictionary<TopicPartition, long> FirstOffsets(IReadOnlyCollection<TopicPartition> partitions) =>
        Offsets(partitions, OffsetSpec.Earliest());

    /// <summary>The offsets that a partition holds: from <c>First</c> up to, not including, <c>End</c>.</summary>
    public (long First, long End) Extent(TopicPartition partition) =>
        (FirstOffsets([partition])[partition], EndOffsets([partition])[partition]);

    /// <summary>Repeats a request until it is answered. A slow broker gets longer, once quick tries find no other.</summary>
    /// <param name="what">What is awaited, for the log.</param>
    /// <param name="request">Makes one try.</param>
    /// <param name="explain">Says better than the client's error why a try failed, if it can.</param>
    public T Insist<T>(string what, Func<TimeSpan, Task<T>> request, Func<string?>? explain = null)
    {
        var began = Stopwatch.GetTimestamp();
        while (true)
        {
            try
            {
                var hasWaitedLong = Stopwatch.GetElapsedTime(began) > QuickTriesFor;
                return Ask(what, request(hasWaitedLong ? LongTimeout : QuickTimeout));
            }
            catch (KafkaException failure) when (!failure.Error.IsFatal)
            {
                BackOff(what, explain?.Invoke() ?? failure.Error.Reason);
            }
        }
    }

    /// <summary>For an answer that can be done without: tries for a few seconds, and else gives the default.</summary>
    public T? AskPatiently<T>(string what, Func<TimeSpan, Task<T>> request)
    {
        var began = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(began) < Patience)
        {
            try
            {
                return Ask(what, request(QuickTimeout));
            }
            catch (KafkaException failure) when (!failure.Error.IsFatal)
            {
                if (failure.Error.Code is ErrorCode.GroupAuthorizationFailed or ErrorCode.Local_UnsupportedFeature)
                    break;

                BackOff(what, failure.Error.Reason);
            }
        }

        return default;
    }

    /// <summary>The same with one brief try, which the vitals do not show.</summary>
    public T? AskOnce<T>(Func<TimeSpan, Task<T>> request)
    {
        try
        {
            var answer = request(BriefTimeout);
            _lastRequest = answer;
            Task.WaitAny([answer], Stop);
            return answer.GetAwaiter().GetResult();
        }
        catch (KafkaException failure) when (!failure.Error.IsFatal)
        {
            return default;
        }
    }

    /// <summary>Waits for a call, and throws what it fails with. Meanwhile the vitals show what is awaited, and why.</summary>
    public void Await(string what, Task call, Func<string?>? explain = null)
    {
        while (Task.WaitAny([call], PulseMilliseconds, Stop) < 0)
            Vitals.Waiting(what, explain?.Invoke() ?? Vitals.NoAnswer);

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

    private T Ask<T>(string what, Task<T> answer)
    {
        _lastRequest = answer;
        Await(what, answer);
        return answer.Result;
    }

    private string? Diagnose(string topic, Func<TopicMetadata, string?> read) =>
        AskOnce(timeout => Task.Run(() => read(MetadataOf(topic, timeout))));

    private TopicMetadata MetadataOf(string topic, TimeSpan timeout) => _admin.GetMetadata(topic, timeout).Topics[0];

    private int CountPartitions(string topic, bool mayBeMissing) => Insist($"the topic {topic}", timeout => Task.Run(() =>
    {
        var metadata = MetadataOf(topic, timeout);
        if (mayBeMissing && metadata.Error.Code == ErrorCode.UnknownTopicOrPart)
            return 0;

        if (metadata.Error.IsError || metadata.Partitions.Count == 0)
            throw new KafkaException(new Error(metadata.Error.Code, TopicTrouble.Describe(topic, metadata.Error)));

        return metadata.Partitions.Count;
    }));

    private Dictionary<TopicPartition, long> Offsets(
        IReadOnlyCollection<TopicPartition> partitions, OffsetSpec which, Action? checkHope = null)
    {
        if (partitions.Count == 0)
            return [];

        List<string> topics = [.. partitions.Select(partition => partition.Topic).Distinct()];
        var what = $"the offsets of {string.Join(", ", topics)}";
        return Insist(what, timeout => ListOffsetsAsync(partitions, which, timeout), Explain);

        string? Explain()
        {
            checkHope?.Invoke();
            return topics.Select(TroubleOf).FirstOrDefault(trouble => trouble is not null);
        }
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
