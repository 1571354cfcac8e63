using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Kafka.Refusals;

namespace RxPrivacy.Kafka.Durability;

/// <summary>Ties a state to its input topics, by their ids and their offsets.</summary>
internal sealed class InputAudit(PipelineContext context, Connection connection)
{
    private readonly Dictionary<string, string?> _ids = [];

    /// <summary>The refusal, if an input is no longer the one that the state has read. Nothing is written.</summary>
    public UnusableStateException? FindReplaced(DurableState state) =>
        context.Inputs.Select(topic => Replaced(topic, state)).FirstOrDefault(refusal => refusal is not null);

    /// <summary>Whether an input has another id than a header or a claim remembers.</summary>
    public bool HasOtherIds(IReadOnlyDictionary<string, string>? remembered) =>
        context.Inputs.Any(topic => MadeAnew(topic, remembered) is not null);

    /// <summary>Notes the inputs' ids in the state's header, where the brokers give any.</summary>
    public void Identify(DurableState state)
    {
        var ids = state.Header.InputIds?.ToDictionary() ?? [];
        foreach (var topic in context.Inputs)
        {
            if (IdOf(topic) is { } id)
                ids[topic] = id;
        }

        state.Header = state.Header with { InputIds = ids };
    }

    /// <summary>Puts a new state's cursors at the oldest records, or past the newest. Older ones do not count as lost.</summary>
    public void Begin(DurableState state, bool atTheEnd)
    {
        foreach (var topic in context.Inputs)
            Begin(topic, state.Cursors, atTheEnd);

        Identify(state);
    }

    /// <summary>Fits a kept state to the present inputs. Nothing is read twice from a topic that is the same.</summary>
    public void MoveOn(DurableState state)
    {
        foreach (var topic in context.Inputs)
        {
            var hasItsId = IdOf(topic) is { } id && id == state.Header.InputIds?.GetValueOrDefault(topic);
            if (hasItsId)
            {
                CutBack(topic, state.Cursors);
            }
            else if (Replaced(topic, state) is not null)
            {
                // Events of closed ticks are late. But one that is dated by its record could come again under a later time.
                state.Cursors.Forget(topic);
                Begin(topic, state.Cursors, atTheEnd: context.IsDatedByTopic);
            }
        }

        Identify(state);
    }

    private void Begin(string topic, CursorTable cursors, bool atTheEnd)
    {
        var partitions = connection.PartitionsOf(topic);
        var offsets = atTheEnd ? connection.EndOffsets(partitions) : connection.FirstOffsets(partitions);
        foreach (var cursor in cursors.Grow(topic, partitions.Count))
            cursor.Reach(offsets.GetValueOrDefault(cursor.Partition));
    }

    private void CutBack(string topic, CursorTable cursors)
    {
        var ends = connection.EndOffsets([.. cursors[topic].Select(cursor => cursor.Partition)]);
        foreach (var cursor in cursors[topic].Where(cursor => ends[cursor.Partition] < cursor.KnownEnd).ToList())
            cursors.CutBack(cursor, ends[cursor.Partition]);
    }

    private UnusableStateException? Replaced(string topic, DurableState state) =>
        Deleted(topic, state.Cursors) ?? MadeAnew(topic, state.Header.InputIds) ?? Shorter(topic, state.Cursors);

    private string? IdOf(string topic)
    {
        if (_ids.TryGetValue(topic, out var known))
            return known;

        connection.PartitionCount(topic);
        _ids[topic] = connection.Describe(topic)?.Id;
        context.InputIds.Confirm(topic, _ids[topic]);
        return _ids[topic];
    }

    private UnusableStateException? Deleted(string topic, CursorTable cursors) =>
        cursors[topic].Count > 0 && connection.IsGone(topic) ? Refusal.InputDeleted(topic) : null;

    private UnusableStateException? MadeAnew(string topic, IReadOnlyDictionary<string, string>? remembered)
    {
        var differs = remembered?.GetValueOrDefault(topic) is { } earlier && IdOf(topic) is { } present && present != earlier;
        return differs ? Refusal.InputMadeAnew(topic) : null;
    }

    private UnusableStateException? Shorter(string topic, CursorTable cursors)
    {
        var partitions = connection.PartitionsOf(topic);
        var ends = connection.EndOffsets(partitions);
        foreach (var cursor in cursors.Grow(topic, partitions.Count))
        {
            if (!ends.TryGetValue(cursor.Partition, out var end) || end < cursor.KnownEnd)
                return Refusal.InputReplaced(cursor.Partition, end, cursor.KnownEnd);
        }

        return null;
    }
}
