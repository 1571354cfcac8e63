using System.Text;
using Confluent.Kafka;
using Microsoft.Extensions.Logging.Abstractions;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Reading;

public sealed class ReadAheadTests : IDisposable
{
    private const int PerPartition = 30_000;

    private readonly Rig _rig = new(faults: true);
    private readonly CancellationTokenSource _timeLimit = new(Wait.Patience);
    private readonly Connection _connection;
    private readonly TopicReader _reader;
    private readonly Cursor[] _cursors;
    private readonly List<int> _outOfRange = [];

    public ReadAheadTests()
    {
        var clients = new ClientFactory(_rig.Name, [new("bootstrap.servers", _rig.Address)], NullLogger.Instance);
        _connection = new(clients, new Vitals(NullLogger.Instance), _timeLimit.Token);
        _reader = new(_connection, [_rig.Input], OnOutOfRange, readsAhead: true);
        _cursors = [.. Enumerable.Range(0, Rig.Partitions).Select(partition => At(partition, 0))];
        for (var partition = 0; partition < Rig.Partitions; partition++)
            _rig.Produce(Enumerable.Range(0, PerPartition).Select(offset => ValueOf(partition, offset)), partition);
    }

    public void Dispose()
    {
        _connection.Dispose();
        _timeLimit.Dispose();
        _rig.Dispose();
    }

    [Fact]
    public void PartitionThatIsTakenUpAgainEarlier_GoesOnFromThere_WhateverHadBeenFetched()
    {
        var random = new Random(1);
        var rewinds = 0;
        _reader.Add(_cursors);

        ReadToTheEnd(cursor =>
        {
            if (rewinds == 12 || random.Next(5000) > 0)
                return;

            rewinds++;
            var partition = cursor.Partition.Partition.Value;
            _reader.Remove(cursor.Partition);
            _cursors[partition] = At(partition, random.NextInt64(cursor.Next));
            _reader.Add([_cursors[partition]]);
        });

        Assert.Equal(12, rewinds);
    }

    [Fact]
    public void FailureInTheMiddleOfABacklog_IsHandledOnce_AndCostsNoRecord()
    {
        _reader.Add(_cursors[1..]);

        ReadToTheEnd(cursor =>
        {
            if (cursor != _cursors[1] || cursor.Next != 100)
                return;

            _cursors[0].Reach(2 * PerPartition);
            _reader.Add([_cursors[0]]);
        });

        Assert.Equal([0], _outOfRange);
    }

    private static byte[] ValueOf(int partition, long offset) => Encoding.UTF8.GetBytes($"{partition}/{offset}");

    private Cursor At(int partition, long offset) => new(new TopicPartition(_rig.Input, partition), offset);

    private void OnOutOfRange(Cursor cursor, long first, long end)
    {
        _outOfRange.Add(cursor.Partition.Partition);
        cursor.Rewind();
    }

    // No cursor may move but by one record at a time.
    private void ReadToTheEnd(Action<Cursor> afterEach)
    {
        while (_cursors.Any(cursor => cursor.Next != PerPartition))
        {
            _timeLimit.Token.ThrowIfCancellationRequested();
            var before = Array.ConvertAll(_cursors, cursor => cursor.Next);
            if (!_reader.TryRead(10, out var cursor))
                continue;

            var partition = cursor.Partition.Partition.Value;
            Assert.Equal(before[partition], cursor.Next);
            Assert.Equal(ValueOf(partition, cursor.Next), _reader.Value.ToArray());
            cursor.Reach(cursor.Next + 1);
            afterEach(cursor);
        }
    }
}
