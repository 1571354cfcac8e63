using Confluent.Kafka;

namespace RxPrivacy.Kafka.Clients;

/// <summary>Reads from a topic's metadata why it may be keeping someone waiting.</summary>
internal static class TopicTrouble
{
    /// <summary>The reason in a few words, or null if the topic looks well.</summary>
    public static string? In(TopicMetadata topic)
    {
        if (topic.Error.IsError)
            return Describe(topic.Topic, topic.Error);

        var offline = topic.Partitions.Find(partition => partition.Leader < 0);
        return offline is null ? null : $"partition {offline.PartitionId} of {topic.Topic} is offline, with no leader";
    }

    /// <summary>The same for a write, which also depends on the followers.</summary>
    public static string? OfWriting(TopicMetadata topic)
    {
        if (In(topic) is { } trouble)
            return trouble;

        if (topic.Partitions.Find(partition => partition.InSyncReplicas.Length < partition.Replicas.Length) is not { } thin)
            return null;

        return $"partition {thin.PartitionId} of {topic.Topic} has {thin.InSyncReplicas.Length} of its {thin.Replicas.Length} "
            + "replicas in sync, and a write needs min.insync.replicas";
    }

    public static string Describe(string topic, Error error) => error.Code switch
    {
        ErrorCode.UnknownTopicOrPart or ErrorCode.Local_UnknownTopic =>
            $"the topic {topic} does not exist. Check its name, or create it",
        ErrorCode.TopicAuthorizationFailed => $"the brokers deny access to the topic {topic}. Check this client's ACLs",
        _ => error.Reason,
    };
}
