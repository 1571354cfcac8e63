using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Monitoring;

namespace RxPrivacy.Kafka.Provisioning;

/// <summary>
/// Keeps the pipeline from writing over another program's offsets. Nothing in a consumer group says whose it is, so a group
/// becomes the pipeline's only by being found empty, and the state remembers that.
/// </summary>
internal static class GroupOwnership
{
    /// <summary>What a state remembers before it has a group.</summary>
    public const string None = "";

    /// <summary>Whether a state that remembers this may write to the group. Null, from an older state, may.</summary>
    public static bool IsOwn(string? remembered, string group) => remembered is null || remembered == group;

    public static string Unreadable(string group) => $"The consumer group {group} cannot be read. Check this client's ACLs.";

    /// <summary>Why the group may not be taken, or null if it may.</summary>
    public static string? Obstacle(PipelineContext context, Connection connection)
    {
        var group = connection.Clients.Group;
        var what = $"the consumer group {group}";
        Task<List<string>> Ask(TimeSpan timeout) => connection.Admin.TopicsOfGroup(group, timeout);

        // Only a cluster needs the group, so only a cluster waits for it.
        var topics = context.Role == PipelineRole.Standalone ? connection.AskPatiently(what, Ask) : connection.Insist(what, Ask);
        return topics switch
        {
            null => Unreadable(group),
            [] => null,
            _ => $"The consumer group {group} already has offsets, on {string.Join(", ", topics)}, so it is taken for another "
                + "program's. Name an unused one in kafka.client.group.id, or delete that group.",
        };
    }

    /// <summary>What the state is to remember from now on. A cluster without a group of its own is refused.</summary>
    public static string Settle(string? remembered, PipelineContext context, Connection connection)
    {
        var group = connection.Clients.Group;
        if (IsOwn(remembered, group) || Obstacle(context, connection) is not { } obstacle)
            return group;

        if (context.Role != PipelineRole.Standalone)
            throw new SettingException("name", $"{obstacle} A cluster's readers depend on the group.");

        context.Logger.NoGroup(obstacle);
        return remembered ?? None;
    }
}
