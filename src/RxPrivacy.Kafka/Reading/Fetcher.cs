using System.Runtime.ExceptionServices;
using Confluent.Kafka;
using RxPrivacy.Definitions.Feeding;
using RxPrivacy.Kafka.Clients;

namespace RxPrivacy.Kafka.Reading;

/// <summary>
/// A consumer's records and failures, one at a time and in its order. Taking a record from the client costs as much as decoding
/// it, so while there is a backlog another thread may take the next ones. Only one thread at a time polls or assigns.
/// </summary>
internal sealed class Fetcher
{
    private const int RecordsAhead = 4096;

    private readonly IConsumer<Extent, Extent> _consumer;
    private readonly Copier _copier;

    // Not the thread pool, for which a worker's surveys wait. Null if it does not read ahead.
    private readonly TaskFactory? _sideThread;

    private FetchedRecords _current;
    private int _taken;

    // While there is a task, it fills these, and they come next.
    private FetchedRecords _ahead;
    private Task? _fetching;

    /// <param name="connection">Makes the consumer, and closes it.</param>
    /// <param name="fields">What the client is to read of each record, beyond its key and value.</param>
    /// <param name="readsAhead">Whether it may take records before they are asked for.</param>
    public Fetcher(Connection connection, string fields, bool readsAhead)
    {
        _sideThread = readsAhead ? new(new SideThread(pause: TimeSpan.FromSeconds(1))) : null;
        _current = new(readsAhead ? RecordsAhead : 1);
        _ahead = new(readsAhead ? RecordsAhead : 1);
        _copier = new() { Into = _current };
        _consumer = connection.Clients.Consumer<Extent, Extent>(
            [("dotnet.consumer.consume.result.fields", fields)],
            builder => builder.SetKeyDeserializer(_copier).SetValueDeserializer(_copier));
        connection.OnClose(() =>
        {
            AwaitFetching();
            _consumer.Dispose();
        });
    }

    /// <summary>The record that <see cref="MoveNext"/> has moved to.</summary>
    public ref readonly FetchedRecord Current => ref _current[_taken - 1];

    public ReadOnlySpan<byte> BytesAt(Extent extent) => _current.BytesAt(extent);

    /// <summary>False when no record is at hand. It throws what the consumer threw, after the records before that.</summary>
    public bool MoveNext(int waitMilliseconds)
    {
        while (_taken < _current.Count || Refill(waitMilliseconds))
        {
            _taken++;
            if (!Current.IsDropped)
                return true;
        }

        return false;
    }

    public void Assign(List<TopicPartitionOffset> partitions)
    {
        AwaitFetching();
        _consumer.IncrementalAssign(partitions);
    }

    /// <summary>None of the partition's records comes after this, even if it is assigned again at an earlier offset.</summary>
    public void Unassign(TopicPartition partition)
    {
        AwaitFetching();
        _consumer.IncrementalUnassign([partition]);
        _current.Drop(partition);
        _ahead.Drop(partition);
    }

    /// <summary>How far a partition reached at its last fetch; negative before the first. It asks no broker.</summary>
    public long CachedHighWatermark(TopicPartition partition) => _consumer.GetWatermarkOffsets(partition).High.Value;

    private void AwaitFetching() => _fetching?.Wait();

    private bool Refill(int waitMilliseconds)
    {
        ThrowFailure();
        if (_fetching is null)
            Fill(_ahead, waitMilliseconds);

        AwaitFetching();
        _fetching = null;
        (_current, _ahead) = (_ahead, _current);
        _taken = 0;
        if (_sideThread is not null && _current is { IsFull: true, Failure: null })
            _fetching = _sideThread.StartNew(() => Fill(_ahead, waitMilliseconds: 0));

        if (_current.Count == 0)
            ThrowFailure();

        return _current.Count > 0;
    }

    private void ThrowFailure()
    {
        if (_current.Failure is not { } failure)
            return;

        _current.Failure = null;
        ExceptionDispatchInfo.Throw(failure);
    }

    // A task needs memory to record a failure. If it were left to record a lack of memory, the process would abort.
    private void Fill(FetchedRecords records, int waitMilliseconds)
    {
        records.Clear();
        _copier.Into = records;
        try
        {
            // Only the first poll waits.
            while (!records.IsFull && _consumer.Consume(records.Count == 0 ? waitMilliseconds : 0) is { } result)
                records.Add(result);
        }
        catch (Exception failure)
        {
            records.Failure = failure;
        }
    }

    private sealed class Copier : IDeserializer<Extent>
    {
        public required FetchedRecords Into { get; set; }

        public Extent Deserialize(ReadOnlySpan<byte> data, bool isNull, SerializationContext context) =>
            isNull ? new(Start: 0, Length: -1) : Into.Copy(data);
    }
}
