namespace RxPrivacy.Definitions.Settings;

/// <summary>The <c>cluster</c> section, for a pipeline whose reading is shared among several workers.</summary>
/// <param name="Topic">The topic on which the workers that read send batches of events to the one that releases.</param>
/// <param name="Secret">The text from which all members derive the key that hashes ids.</param>
internal sealed record ClusterSettings(string Topic, string? Secret)
{
    public static ClusterSettings From(Setting cluster, string pipelineName, KafkaSettings? kafka)
    {
        cluster.RequireSection(SettingNames.Cluster);
        var topic = cluster["topic"];
        var name = topic.Exists ? KafkaSettings.Topic(topic) : $"{pipelineName}-batches";
        var isTaken = kafka is not null && (kafka.Output == name || kafka.Inputs.Contains(name));
        topic.Require(
            !isTaken,
            $"\"{name}\" is also an input or the output. Batches are as sensitive as events, and need a topic of their own.");
        return new(name, cluster["secret"].Text());
    }

    /// <summary>Leaves the secret out.</summary>
    public override string ToString() => Topic;
}
