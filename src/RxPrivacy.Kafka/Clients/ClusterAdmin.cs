using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace RxPrivacy.Kafka.Clients;

/// <summary>Asks the brokers themselves. librdkafka's mock cluster lacks most of these requests, and is spared them.</summary>
internal sealed class ClusterAdmin(IAdminClient admin, ClientFactory clients) : IClusterAdmin
{
    private const string MockIdPrefix = "mockCluster";

    // How librdkafka prints an id of all zeros, which is no id.
    private const string NoTopicId = "AAAAAAAAAAAAAAAAAAAAAA";

    // Null until the cluster has been described.
    private bool? _isMock;
    private bool _hasNoController;

    public async Task<ClusterFacts> DescribeCluster(TimeSpan timeout)
    {
        var metadata = await Task.Run(() => admin.GetMetadata(timeout)).ConfigureAwait(false);
        string? id = null;
        try
        {
            id = (await admin.DescribeClusterAsync(new() { RequestTimeout = timeout }).ConfigureAwait(false)).ClusterId;
        }
        catch (KafkaException)
        {
            // A mock has no controller unless it is given one. A real cluster will soon have one again.
            if (await TakesAdminRequests(metadata.Brokers[0].BrokerId, timeout).ConfigureAwait(false))
                throw;

            _hasNoController = true;
        }

        _isMock = _hasNoController || (id?.StartsWith(MockIdPrefix, StringComparison.Ordinal) ?? false);
        return new(id, metadata.Brokers.Count);
    }

    public async Task<TopicFacts?> Describe(string topic, TimeSpan timeout)
    {
        var isMock = await IsMock(timeout).ConfigureAwait(false);
        if (_hasNoController)
            return null;

        try
        {
            var options = new DescribeTopicsOptions { RequestTimeout = timeout, IncludeAuthorizedOperations = !isMock };
            var answer = await admin.DescribeTopicsAsync(TopicCollection.OfTopicNames([topic]), options).ConfigureAwait(false);
            var found = answer.TopicDescriptions[0];
            var id = found.TopicId?.ToString() is { } text and not NoTopicId ? text : null;
            var replicas = found.Partitions.FirstOrDefault()?.Replicas.Count ?? 0;
            return new(id, replicas, isMock || found.AuthorizedOperations is [] ? null : found.AuthorizedOperations);
        }
        catch (DescribeTopicsException refusal)
        {
            throw new KafkaException(refusal.Results.TopicDescriptions[0].Error);
        }
    }

    public async Task<IReadOnlyDictionary<string, string>?> SettingsOf(string topic, TimeSpan timeout)
    {
        if (await IsMock(timeout).ConfigureAwait(false))
            return null;

        try
        {
            ConfigResource[] asked = [new() { Type = ResourceType.Topic, Name = topic }];
            var answer = await admin.DescribeConfigsAsync(asked, new() { RequestTimeout = timeout }).ConfigureAwait(false);
            var shown = answer[0].Entries.Values.Where(entry => entry.Value is not null);
            return shown.ToDictionary(entry => entry.Name, entry => entry.Value);
        }
        catch (DescribeConfigsException refusal)
        {
            var error = refusal.Results[0].Error;
            return error.Code == ErrorCode.TopicAuthorizationFailed ? null : throw new KafkaException(error);
        }
    }

    public async Task<Error> Create(TopicSpecification topic, bool isTrial, TimeSpan timeout)
    {
        if (await IsMock(timeout).ConfigureAwait(false))
            return isTrial ? ErrorCode.NoError : await Task.Run(() => CreateByAsking(topic.Name, timeout)).ConfigureAwait(false);

        try
        {
            var options = new CreateTopicsOptions { RequestTimeout = timeout, ValidateOnly = isTrial };
            await admin.CreateTopicsAsync([topic], options).ConfigureAwait(false);
            return ErrorCode.NoError;
        }
        catch (CreateTopicsException refusal)
        {
            var error = refusal.Results[0].Error;
            var isPassing = error.Code
                is ErrorCode.RequestTimedOut or ErrorCode.NotController or ErrorCode.ThrottlingQuotaExceeded;
            return isPassing ? throw new KafkaException(error) : error;
        }
    }

    public async Task<long> StableEnd(TopicPartition partition, TimeSpan timeout)
    {
        TopicPartitionOffsetSpec[] asked = [new() { TopicPartition = partition, OffsetSpec = OffsetSpec.Latest() }];
        var options = new ListOffsetsOptions { RequestTimeout = timeout, IsolationLevel = IsolationLevel.ReadCommitted };
        var answer = await admin.ListOffsetsAsync(asked, options).ConfigureAwait(false);
        return answer.ResultInfos[0].TopicPartitionOffsetError.Offset.Value;
    }

    public async Task<List<string>> TopicsOfGroup(string group, TimeSpan timeout)
    {
        // Null asks for all partitions, which the mock cannot take.
        var partitions = await IsMock(timeout).ConfigureAwait(false) ? await Task.Run(AllPartitions).ConfigureAwait(false) : null;
        if (partitions is [])
            return [];

        // If the group's coordinator is moving, librdkafka crashes the process unless the client that asks is a consumer.
        using var consumer = clients.Consumer<Ignore, Ignore>([]);
        using var asker = new DependentAdminClientBuilder(consumer.Handle).Build();
        var request = asker.ListConsumerGroupOffsetsAsync([new(group, partitions)], new() { RequestTimeout = timeout });
        var committed = (await request.ConfigureAwait(false))[0].Partitions.Where(each => each.Offset.Value >= 0);
        return [.. committed.Select(each => each.Topic).Distinct()];

        List<TopicPartition> AllPartitions() =>
        [
            .. admin.GetMetadata(timeout).Topics
                .SelectMany(topic => topic.Partitions.Select(each => new TopicPartition(topic.Topic, each.PartitionId))),
        ];
    }

    private async Task<bool> IsMock(TimeSpan timeout)
    {
        if (_isMock is null)
            await DescribeCluster(timeout).ConfigureAwait(false);

        return _isMock == true;
    }

    // A broker's own settings are asked of that broker, with no controller between.
    private async Task<bool> TakesAdminRequests(int broker, TimeSpan timeout)
    {
        try
        {
            ConfigResource[] asked = [new() { Type = ResourceType.Broker, Name = FormattableString.Invariant($"{broker}") }];
            await admin.DescribeConfigsAsync(asked, new() { RequestTimeout = timeout }).ConfigureAwait(false);
            return true;
        }
        catch (KafkaException failure)
        {
            return failure.Error.Code != ErrorCode.Local_UnsupportedFeature;
        }
    }

    // The mock makes a topic only for a client that allows it and asks about it.
    private Error CreateByAsking(string topic, TimeSpan timeout)
    {
        using var producer = clients.ProducerThatCreatesTopics();
        using var asker = new DependentAdminClientBuilder(producer.Handle).Build();
        return asker.GetMetadata(topic, timeout).Topics[0].Error;
    }
}
