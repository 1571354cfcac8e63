using Confluent.Kafka;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Kafka.Refusals;

namespace RxPrivacy.Kafka.Ledger;

/// <summary>A record of the ledger. Its claim is null if it holds anything else.</summary>
internal readonly record struct LedgerRecord(long Offset, Claim? Claim);

/// <summary>Partition 0 of the topic <c>&lt;name&gt;-ledger</c>, read in order from a chosen offset.</summary>
internal sealed class LedgerTopic
{
    private readonly Connection _connection;
    private readonly TopicPartition _partition;
    private readonly TopicReader _reader;
    private Cursor? _cursor;

    public LedgerTopic(Connection connection, string pipeline)
    {
        _connection = connection;
        _partition = new(NameOf(pipeline), 0);
        _reader = new(connection, [Name], (cursor, first, _) =>
            throw (cursor.Next < first ? Refusal.LedgerCut(Name) : Refusal.OtherLedger(Name)));
    }

    public string Name => _partition.Topic;

    public static string NameOf(string pipeline) => $"{pipeline}-ledger";

    /// <inheritdoc cref="Connection.Extent"/>
    public (long First, long End) Extent()
    {
        // Asking waits until the topic exists.
        _connection.PartitionCount(Name);
        return _connection.Extent(_partition);
    }

    public void Seek(long offset)
    {
        _reader.Remove(_partition);
        _cursor = new(_partition, offset);
        _reader.Add([_cursor]);
    }

    /// <summary>Appends a claim, at least once, and gives an offset that holds it.</summary>
    public long Append(Claim claim)
    {
        // A compacted topic could drop claims. It rejects a record that has no key.
        var record = new Outgoing(_partition, Key: null, claim.ToJson());
        var offsets = new Shipment(_connection, [record]) { CheckHope = RequireThere }.Complete();
        return offsets[0];
    }

    /// <summary>The records that have already arrived.</summary>
    public IEnumerable<LedgerRecord> Arrived()
    {
        while (Next(waitMilliseconds: 0) is { } record)
            yield return record;
    }

    /// <summary>The records up to an offset, however long they take.</summary>
    public IEnumerable<LedgerRecord> ReadUpTo(long end)
    {
        while (_cursor!.Next < end)
        {
            _connection.Stop.ThrowIfCancellationRequested();
            if (Next(waitMilliseconds: 100) is { } record)
                yield return record;
            else
                _connection.Vitals.Waiting($"the records of {Name}", _connection.Clients.LastError?.Reason ?? Vitals.NoAnswer);
        }
    }

    private void RequireThere()
    {
        if (_connection.IsGone(Name))
            throw Refusal.LedgerGone(Name);
    }

    private LedgerRecord? Next(int waitMilliseconds)
    {
        if (!_reader.TryRead(waitMilliseconds, out var cursor))
            return null;

        var offset = cursor.Next;
        cursor.Reach(offset + 1);
        return new(offset, Claim.Parse(_reader.Value));
    }
}
