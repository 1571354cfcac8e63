using System.Diagnostics;
using Confluent.Kafka;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Input;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Provisioning;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Cluster;

/// <summary>
/// Sends a reader's events to the internal topic. An input partition always goes to the same internal
/// one, and has at most one batch in flight, so its batches arrive in order.
/// </summary>
internal sealed class Forwarder(PipelineContext context, Connection connection) : IEventSink
{
    private const int MostBatchBytes = 256 << 10;
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(100);

    // An idle partition sends empty batches, whose receipts show whether an earlier one has been lost.
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(3);

    private readonly int _internalPartitions = connection.PartitionCount(context.Definition.Cluster.Topic);
    private readonly Dictionary<TopicPartition, Lane> _lanes = [];
    private int _batchBytes = FirstBatchBytes(connection.SettingsOf(context.Definition.Cluster.Topic));
    private InFlight? _inFlight;
    private Lane? _latest;
    private long _sentAt;

    public IReadOnlyCollection<Lane> Lanes => _lanes.Values;

    /// <summary>
    /// Starts to forward a partition from its cursor, for the releaser's state of that generation and form of ids.
    /// </summary>
    public void Add(Cursor cursor, long generation, IdForm idForm)
    {
        var input = cursor.Partition;
        var topic = context.Inputs.ToList().IndexOf(input.Topic);
        var to = new TopicPartition(context.Definition.Cluster.Topic, (topic + input.Partition) % _internalPartitions);
        _lanes[input] = new(cursor, topic, generation, to, new BatchWriter(new(context, idForm), cursor.Next));
    }

    public void Remove(TopicPartition partition) => _lanes.Remove(partition);

    public void Accept(Cursor cursor, long time, ItemId user, ReadOnlySpan<Contribution> contributions)
    {
        if (_latest?.Cursor != cursor)
            _latest = _lanes[cursor.Partition];

        // A batch ends between two offsets, so all events of one record go into the same.
        if (_latest.Writer.Length >= _batchBytes && !_latest.Writer.EndsAt(cursor.Next))
            Send([_latest]);

        _latest.Writer.Add(cursor.Next, time, user, contributions);
        context.Counters.EventsAccepted++;
    }

    /// <summary>Sends the batches of the lanes that have moved or been silent for long, at most ten times a second.</summary>
    public void SendWhatIsDue()
    {
        if (Stopwatch.GetElapsedTime(_sentAt) < Linger)
            return;

        List<Lane> due = [.. Lanes.Where(lane => lane.HasNews || Stopwatch.GetElapsedTime(lane.SentAt) >= Heartbeat)];
        if (due.Count == 0)
            return;

        Send(due);
        _sentAt = Stopwatch.GetTimestamp();
    }

    /// <summary>Waits until the batches in flight are acknowledged.</summary>
    public void Settle()
    {
        if (_inFlight is null)
            return;

        var offsets = _inFlight.Shipment.Complete();
        foreach (var (offset, batch) in offsets.Zip(_inFlight.Batches))
        {
            if (offset != Shipment.NotSent)
                batch.Lane.Receipt ??= new(offset, batch.InputEnd);
        }

        _inFlight = null;
    }

    // Half the topic's limit leaves room for the record that fills a batch.
    private static int FirstBatchBytes(IReadOnlyDictionary<string, string>? settings)
    {
        var half = TopicRules.Number(settings, "max.message.bytes") / 2;
        return (int)Math.Clamp(half ?? MostBatchBytes, 1, MostBatchBytes);
    }

    private void Send(List<Lane> lanes)
    {
        Settle();
        var fills = lanes.ConvertAll(lane => lane.Writer.LengthBeforeLast);
        var records = lanes.ConvertAll(lane => lane.FinishBatch());
        var batches = lanes.ConvertAll(lane => (lane, lane.Cursor.Next));
        var shipment = new Shipment(connection, records) { GivesUp = place => Shrink(records[place], fills[place]) };
        _inFlight = new(shipment, batches);
    }

    // A batch that is given up leaves a gap, which the next receipt shows like any other. Its input is then read again.
    private bool Shrink(Outgoing tooLarge, int bytesBeforeLastRecord)
    {
        var hasOneRecord = bytesBeforeLastRecord == 0;
        if (hasOneRecord)
            return false;

        // This depends on the refused batch alone, so many of one size shrink the next no more than one does.
        _batchBytes = Math.Clamp(bytesBeforeLastRecord / 2, 1, _batchBytes);
        context.Logger.BatchTooLarge(tooLarge.Size, tooLarge.To.Topic);
        return true;
    }

    private sealed record InFlight(Shipment Shipment, List<(Lane Lane, long InputEnd)> Batches);
}
