using Confluent.Kafka.Admin;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Provisioning;

namespace RxPrivacy.Kafka.Checking;

/// <summary>Checks that each topic exists or could be made, that the role has its rights on it, and how it is set.</summary>
internal sealed class TopicChecks(PipelineContext context, bool isFirstStart)
{
    private static readonly AclOperation[] Reading = [AclOperation.Read];
    private static readonly AclOperation[] Writing = [AclOperation.Write];

    /// <summary>One for each topic that the role uses.</summary>
    public IEnumerable<(string What, Func<Connection, IEnumerable<CheckResult>> Check)> Steps
    {
        get
        {
            var isReader = context.Role == PipelineRole.Reader;
            foreach (var input in context.Inputs)
                yield return ($"The input {input}", connection => Input(input, connection));

            if (!isReader)
                yield return ("The output", Own(topics => topics.Output, Writing, _ => []));

            var onLedger = isReader ? Reading : [.. Reading, .. Writing];
            yield return ("The ledger", Own(topics => topics.Ledger, onLedger, topics => topics.JudgeLedger()));

            var onBatches = isReader ? Writing : Reading;
            if (context.Role != PipelineRole.Standalone)
                yield return ("The internal topic", Own(topics => topics.Batches, onBatches, topics => topics.JudgeBatches()));
        }
    }

    private List<CheckResult> Input(string topic, Connection connection)
    {
        if (!connection.Exists(topic))
            return [new(Verdict.Fix, $"The input topic {topic} does not exist. Check kafka.input: a worker never creates it.")];

        // A releaser reads no input, but Kafka takes a commit of offsets only from a client that may.
        return Existing(topic, Reading, new PipelineTopics(context, connection).JudgeInput(topic), connection);
    }

    private Func<Connection, IEnumerable<CheckResult>> Own(
        Func<PipelineTopics, OwnTopic> choose, AclOperation[] needed, Func<PipelineTopics, IEnumerable<Finding>> judge) =>
        connection =>
        {
            var topics = new PipelineTopics(context, connection);
            var topic = choose(topics);
            if (connection.Exists(topic.Name))
                return Existing(topic.Name, needed, judge(topics), connection);

            return topics.Create(topic, isTrial: true) is { } failure
                ? [ResultOf(failure)]
                : [new(Verdict.Ok, $"The topic {topic.Name} does not exist yet, and the worker may create it.")];
        };

    private List<CheckResult> Existing(string topic, AclOperation[] needed, IEnumerable<Finding> findings, Connection connection)
    {
        List<CheckResult> results = [.. findings.Select(ResultOf)];
        var rights = connection.Describe(topic)?.Rights;
        foreach (var lacking in needed.Where(right => rights?.Contains(right) == false))
            results.Add(new(Verdict.Fix, $"The topic {topic} needs the right {lacking} for this client. Add that ACL."));

        if (connection.TroubleOfWriting(topic) is { } trouble)
            results.Add(new(Verdict.Warning, $"At present {trouble}."));

        var aboutRights = rights is null
            ? "The broker does not say what this client may do with it"
            : "This client has its rights";
        return results.Count > 0 ? results : [new(Verdict.Ok, $"The topic {topic} exists. {aboutRights}.")];
    }

    private CheckResult ResultOf(Finding finding) =>
        new(finding.Bars(isFirstStart) ? Verdict.Fix : Verdict.Warning, $"{finding}");
}
