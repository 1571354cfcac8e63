using System.Collections.Concurrent;
using RxPrivacy.Kafka.Refusals;

namespace RxPrivacy.Kafka.Context;

/// <summary>
/// The ids under which this run first saw its input topics. Offsets mean something only under one id, and a topic that is
/// made anew gets another. Safe to share between threads.
/// </summary>
internal sealed class InputIds
{
    private readonly ConcurrentDictionary<string, string> _ids = new();

    /// <summary>Notes a topic's id, if it is known, and refuses one that has changed.</summary>
    public void Confirm(string topic, string? id)
    {
        if (id is not null && _ids.GetOrAdd(topic, id) != id)
            throw Refusal.InputMadeAnew(topic);
    }

    public void Forget() => _ids.Clear();
}
