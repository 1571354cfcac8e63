using Confluent.Kafka;
using Confluent.Kafka.Admin;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Monitoring;

namespace RxPrivacy.Kafka.Provisioning;

/// <summary>A topic that the pipeline makes for itself. An input is never one.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Forms">How to make it on so many brokers, best first.</param>
internal sealed record OwnTopic(string Name, Func<string, int, IEnumerable<TopicSpecification>> Forms);

/// <summary>The one place that creates the pipeline's own topics. It also judges the settings of all its topics.</summary>
internal sealed class PipelineTopics(PipelineContext context, Connection connection)
{
    public OwnTopic Ledger { get; } = new(LedgerTopic.NameOf(context.Definition.Name), TopicRules.Ledger);

    public OwnTopic Output { get; } = new(context.Definition.RequireKafka().Output, TopicRules.Output);

    public OwnTopic Batches { get; } = new(context.Definition.Cluster.Topic, TopicRules.Batches);

    /// <summary>Returns once the topic exists. If the brokers will not create it, that takes until someone does.</summary>
    public void Provide(OwnTopic topic)
    {
        if (!connection.Exists(topic.Name) && Create(topic, isTrial: false) is { } failure)
            context.Logger.TopicWarning(failure.ToString());

        connection.PartitionCount(topic.Name);
    }

    /// <summary>Creates a topic in the best form that the brokers take. Says why, if they take none.</summary>
    public Finding? Create(OwnTopic topic, bool isTrial)
    {
        List<TopicSpecification> forms = [.. topic.Forms(topic.Name, connection.Cluster.Brokers)];
        var what = $"{topic.Name} to be made";
        Error? firstRefusal = null;
        foreach (var form in forms)
        {
            var verdict = connection.Insist(what, timeout => connection.Admin.Create(form, isTrial, timeout));
            if (verdict.Code is ErrorCode.NoError or ErrorCode.TopicAlreadyExists)
                return null;

            firstRefusal ??= verdict;
        }

        var settings = forms[0].Configs?.Select(setting => $"{setting.Key}={setting.Value}") ?? [];
        var bestForm = string.Join(", ", [$"a replication factor of {forms[0].ReplicationFactor}", .. settings]);
        var reason = firstRefusal?.Reason.TrimEnd('.');
        var text = $"does not exist, and the brokers will not create it ({reason}). Create it with {bestForm}.";
        return new(topic.Name, text, Gravity.BarsAnyStart);
    }

    /// <summary>Logs the findings, or throws the first that bars this start.</summary>
    public void Heed(IEnumerable<Finding> findings, bool isFirstStart = false)
    {
        foreach (var finding in findings)
        {
            if (finding.Bars(isFirstStart))
                throw new SettingException($"The topic {finding.Topic}", finding.Text);

            if (!context.IsDemo)
                context.Logger.TopicWarning(finding.ToString());
        }
    }

    public IEnumerable<Finding> JudgeLedger() => TopicRules.JudgeLedger(
        Ledger.Name, connection.SettingsOf(Ledger.Name), connection.Describe(Ledger.Name)?.Replicas, connection.Cluster.Brokers);

    public IEnumerable<Finding> JudgeBatches() => TopicRules.JudgeBatches(Batches.Name, connection.SettingsOf(Batches.Name));

    public IEnumerable<Finding> JudgeInput(string topic) => TopicRules.JudgeInput(topic, connection.SettingsOf(topic));
}
