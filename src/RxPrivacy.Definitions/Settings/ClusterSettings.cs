namespace RxPrivacy.Definitions.Settings;

/// <summary>The <c>cluster</c> section.</summary>
/// <param name="Topic">The internal topic from the readers to the releaser.</param>
/// <param name="Secret">The text from which all members derive the key that hashes ids.</param>
internal sealed record ClusterSettings(string Topic, string? Secret)
{
    public static ClusterSettings From(Setting cluster, string pipeline, KafkaSettings? kafka)
    {
        var topic = cluster.Section(SettingNames.Cluster)["topic"];
        var name = topic.Exists ? KafkaSettings.Topic(topic) : $"{pipeline}-batches";
        topic.Require(kafka is null || (kafka.Output != name && !kafka.Inputs.Contains(name)), $"\"{name}\" is also an input or the output. Batches are as sensitive as events, and need a topic of their own.");
        return new(name, cluster["secret"].Text());
    }

    /// <summary>Leaves the secret out.</summary>
    public override string ToString() => Topic;
}
