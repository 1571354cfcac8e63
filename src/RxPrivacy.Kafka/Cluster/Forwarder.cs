using System.Diagnostics;
using Confluent.Kafka;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Input;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Cluster;

/// <summary>
/// Sends a reader's events to the internal topic. An input partition always goes to the same internal
/// one, and has at most one batch in flight, so its batches arrive in order.
/// </summary>
internal sealed class Forwarder(PipelineContext context, Connection connection) : IEventSink
{
    private const int BatchBytes = 256 << 10;
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(100);

    // An idle partition sends empty batches, whose receipts show whether an earlier one has been lost.
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(3);

    private readonly BatchFormat _format = new(context);
    private readonly int _internalPartitions = connection.PartitionCount(context.Definition.Cluster.Topic);
    private readonly Dictionary<TopicPartition, Lane> _lanes = [];
    private (Shipment Shipment, List<(Lane Lane, long To)> Batches)? _inFlight;
    private Lane? _latest;
    private long _sent;

    public IReadOnlyCollection<Lane> Lanes => _lanes.Values;

    /// <summary>Starts to forward a partition from its cursor, for the releaser's state of that generation.</summary>
    public void Add(Cursor cursor, long generation)
    {
        var topic = context.Inputs.ToList().IndexOf(cursor.Partition.Topic);
        var to = new TopicPartition(context.Definition.Cluster.Topic, (topic + cursor.Partition.Partition) % _internalPartitions);
        _lanes[cursor.Partition] = new(cursor, topic, generation, to, new(_format, cursor.Next));
    }

    public void Remove(TopicPartition partition) => _lanes.Remove(partition);

    public void Accept(Cursor cursor, long time, ItemId user, ReadOnlySpan<Contribution> contributions)
    {
        if (_latest?.Cursor != cursor)
            _latest = _lanes[cursor.Partition];

        if (_latest.Writer.Length >= BatchBytes)
            Send([_latest]);

        _latest.Writer.Add(cursor.Next, time, user, contributions);
        context.Counters.EventsAccepted++;
    }

    /// <summary>Sends events once they have waited for company.</summary>
    public void SendWhatIsDue()
    {
        if (Stopwatch.GetElapsedTime(_sent) < Linger)
            return;

        List<Lane> due = [.. Lanes.Where(lane => lane.HasNews || Stopwatch.GetElapsedTime(lane.Sent) >= Heartbeat)];
        if (due.Count == 0)
            return;

        Send(due);
        _sent = Stopwatch.GetTimestamp();
    }

    /// <summary>Waits until the batches in flight are acknowledged.</summary>
    public void Settle()
    {
        if (_inFlight is not var (shipment, batches))
            return;

        foreach (var (offset, (lane, to)) in shipment.Complete().Zip(batches))
            lane.Receipt ??= (offset, to);

        _inFlight = null;
    }

    private void Send(List<Lane> lanes)
    {
        Settle();
        List<Outgoing> records = [];
        foreach (var lane in lanes)
        {
            var cursor = lane.Cursor;
            var header = new BatchHeader(lane.Topic, cursor.Partition.Partition, lane.Generation, lane.Writer.From, cursor.Next);
            records.Add(new(lane.To, null, lane.Writer.Finish(header)));
            lane.Sent = Stopwatch.GetTimestamp();
        }

        _inFlight = (new(connection, records), [.. lanes.Select(lane => (lane, lane.Cursor.Next))]);
    }

    /// <summary>One input partition's way to the releaser.</summary>
    internal sealed class Lane(Cursor cursor, int topic, long generation, TopicPartition to, BatchWriter writer)
    {
        public Cursor Cursor => cursor;

        public int Topic => topic;

        public long Generation => generation;

        public TopicPartition To => to;

        public BatchWriter Writer => writer;

        public bool HasNews => cursor.Next > writer.From;

        public long Sent { get; set; }

        /// <summary>An acknowledged batch that the releaser has not been seen to pass: its offset, and the input offset it reaches.</summary>
        public (long Offset, long Reaches)? Receipt { get; set; }
    }
}
