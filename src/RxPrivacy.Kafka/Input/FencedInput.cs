using RxPrivacy.Kafka.Reading;
using RxPrivacy.Kafka.Surveys;

namespace RxPrivacy.Kafka.Input;

/// <summary>
/// A plain worker's source: every partition of the input. A record waits until a stored survey has seen it, because
/// only then are all fences before it known. So its verdict does not depend on how soon it was fetched.
/// </summary>
internal sealed class FencedInput(InputRecords records, CursorTable cursors, SurveyLog surveys, IReadOnlyList<string> topics)
    : IEventSource
{
    private int _partitions;

    // The cursor of a record that has been fetched and not delivered.
    private Cursor? _waiting;

    public bool Read(IEventSink sink, int waitMilliseconds)
    {
        AddNewPartitions();
        var delivered = 0;
        while (delivered < InputRecords.PerTurn)
        {
            var patience = delivered == 0 ? waitMilliseconds : 0;
            var cursor = _waiting;
            _waiting = null;
            if (cursor is null && !records.TryFetch(patience, out cursor))
                break;

            if (cursor.Next >= cursor.Surveyed)
            {
                PutOff(cursor, patience);
                break;
            }

            records.Deliver(cursor, sink);
            delivered++;
        }

        return delivered > 0;
    }

    public string? ExplainSilence() => records.ExplainSilence();

    public void Dispose() => records.Dispose();

    private void PutOff(Cursor cursor, int waitMilliseconds)
    {
        // What came after the last tick's fence stays unread, for a run with a later end.
        if (surveys.IsComplete)
        {
            records.Remove(cursor.Partition);
            return;
        }

        _waiting = cursor;
        surveys.AwaitNext(waitMilliseconds);
    }

    private void AddNewPartitions()
    {
        var partitions = topics.Sum(topic => cursors[topic].Count);
        if (partitions > _partitions)
            records.Add(topics.SelectMany(topic => cursors[topic]));

        _partitions = partitions;
    }
}
