using System.Diagnostics;
using Confluent.Kafka;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Input;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Provisioning;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Cluster;

/// <summary>
/// A cluster's reader: it decodes its share of the input and forwards it. It has no state, knows no clock and draws no
/// noise. It takes a partition up from the offset that the releaser has made durable, and the releaser decides what is
/// late, so nothing that it does can lose an event or change one's fate.
/// </summary>
internal sealed class ClusterReader : IDisposable
{
    private const int IdleWaitMilliseconds = 20;
    private const long NoCommit = -1;

    // A few, because the very last claim may be that of an overtaken worker, and of an earlier generation.
    private const int ClaimsReadAtStart = 100;

    private static readonly TimeSpan BetweenChecks = TimeSpan.FromSeconds(1);

    private readonly PipelineContext _context;
    private readonly Connection _connection;
    private readonly LedgerTopic _ledger;
    private readonly InputRecords _input;
    private readonly Forwarder _forwarder;
    private readonly IConsumer<Ignore, Ignore> _releaserGroup;
    private readonly Bulletin _bulletin;
    private long _generation;
    private long _checkedAt;

    public ClusterReader(PipelineContext context, Connection connection)
    {
        _context = context;
        _connection = connection;
        _ledger = new(connection, context.Definition.Name);

        // A reader may be the first to start.
        var topics = new PipelineTopics(context, connection);
        topics.Provide(topics.Ledger);
        topics.Provide(topics.Batches);
        topics.Heed(topics.JudgeBatches());
        _input = new(context, connection, new ItemHasher(context.SharedKey));
        _forwarder = new(context, connection);
        _releaserGroup = connection.Clients.Consumer<Ignore, Ignore>([]);
        connection.OnClose(() =>
        {
            connection.AwaitLastRequest();
            _releaserGroup.Dispose();
        });
        _bulletin = new(context.Counters, context.Inputs, context.Logger);
    }

    public void Run()
    {
        // The latest claim is looked at before joining, so that a reader with other settings takes no partition.
        var (first, end) = _ledger.Extent();
        _ledger.Seek(Math.Max(first, end - ClaimsReadAtStart));
        if (!FollowLedger(_ledger.ReadUpTo(end)))
            return;

        // Asking waits until the topic exists.
        foreach (var topic in _context.Inputs)
            _connection.PartitionCount(topic);

        ConfirmIds();
        var membership = new Membership(_connection, _context.Inputs);
        while (FollowLedger(_ledger.Arrived()) && !_connection.Stop.IsCancellationRequested)
        {
            if (membership.Poll() is { } partitions)
                Own(partitions);

            ForwardSome();
            _forwarder.SendWhatIsDue();
            if (Stopwatch.GetElapsedTime(_checkedAt) >= BetweenChecks)
                Check();

            _context.Vitals.Working();
        }
    }

    public void Dispose() => _input.Dispose();

    private void ForwardSome()
    {
        var records = 0;
        while (records < InputRecords.PerTurn)
        {
            var patience = records == 0 ? IdleWaitMilliseconds : 0;
            if (!_input.TryFetch(patience, out var cursor))
                break;

            _input.Deliver(cursor, _forwarder);
            records++;
        }

        if (records > 0)
            _context.Pass(Step.Read);
    }

    // Throws if the releaser has other settings. False once it has claimed the last tick.
    private bool FollowLedger(IEnumerable<LedgerRecord> records)
    {
        var claims = records.Select(record => record.Claim).OfType<Claim>().ToList();
        if (claims is not [.., var latest])
            return true;

        var generation = claims.Max(claim => claim.Generation);
        FollowState(generation, claims.Last(claim => claim.Generation == generation).IdForm);
        if (SettingsDigest.Difference(_context.SettingsOfReaders, latest.Settings) is { } setting)
            throw Refusal.ReaderDiffers(setting);

        var isFinished = _context.Definition.End is { } end && latest.To >= end;
        if (isFinished)
            _context.Logger.Finished(_context.Definition.Name);

        return !isFinished;
    }

    // A releaser that has skipped ahead ignores all that was sent before, and may be on a new input. It also refuses
    // ids in another form than its state's, which a reader that started before any claim may have sent.
    private void FollowState(long generation, IdForm idForm)
    {
        var isKnown = generation == _generation && idForm == _input.IdForm;
        if (isKnown || generation < _generation)
            return;

        _generation = generation;
        _input.IdForm = idForm;
        _context.InputIds.Forget();
        var partitions = OwnPartitions();
        partitions.ForEach(Drop);
        TakeUp(partitions);
    }

    private void Own(List<TopicPartition> partitions)
    {
        var had = OwnPartitions();
        foreach (var partition in had.Except(partitions))
            Drop(partition);

        TakeUp([.. partitions.Except(had)]);
        var names = string.Join(", ", partitions.Select(partition => $"{partition.Topic}/{partition.Partition.Value}"));
        _context.Logger.Assigned(partitions.Count, names);
    }

    private List<TopicPartition> OwnPartitions() => [.. _forwarder.Lanes.Select(lane => lane.Cursor.Partition)];

    private void Check()
    {
        CheckReceipts();
        CheckEnds();
        if (_context.Counters is { RecordsRead: > 0, RecordsBehind: 0 })
            _bulletin.ExplainSilenceOnce(_input.ExplainSilence);

        _bulletin.ReportRejectionsNowAndThen();
        _checkedAt = Stopwatch.GetTimestamp();
    }

    // If the releaser is past a batch but not past its input, then that batch, or one before it, never counted.
    private void CheckReceipts()
    {
        _forwarder.Settle();
        var lanes = _forwarder.Lanes.Where(lane => lane.Receipt is not null).ToList();
        var partitions = lanes.SelectMany(lane => new[] { lane.Cursor.Partition, lane.To });
        var durable = DurableOffsets([.. partitions.Distinct()]);
        foreach (var lane in lanes)
        {
            if (lane.Receipt is not { } receipt || durable[lane.To] <= receipt.BatchOffset)
                continue;

            var input = lane.Cursor.Partition;
            var saved = Math.Max(0, durable[input]);
            if (saved < receipt.InputEnd)
                Rewind(input, saved);

            lane.Receipt = null;
        }
    }

    private void Rewind(TopicPartition partition, long offset)
    {
        _context.Logger.Rewinding(partition.Topic, partition.Partition, offset);
        Drop(partition);
        TakeUp(partition, offset);
    }

    private void ConfirmIds() => _connection.ConfirmIds(_context);

    private void CheckEnds()
    {
        var ends = _connection.EndOffsets(OwnPartitions(), ConfirmIds);
        ConfirmIds();
        var behind = 0L;
        foreach (var cursor in _forwarder.Lanes.Select(lane => lane.Cursor))
        {
            var end = ends[cursor.Partition];
            if (end < cursor.Next)
                throw Refusal.InputReplaced(cursor.Partition, end, cursor.Next);

            behind += end - cursor.Next;
        }

        _context.Counters.RecordsBehind = behind;
    }

    private void TakeUp(List<TopicPartition> partitions)
    {
        var durable = DurableOffsets(partitions);
        var ends = _connection.EndOffsets(partitions);
        var firsts = _connection.FirstOffsets(partitions);
        foreach (var (partition, offset) in durable)
        {
            // With nothing committed, the releaser begins at the oldest record too, and what went before is no loss.
            // An offset past the end is that of a replaced input. The releaser refuses that, or has just skipped ahead.
            if (offset == NoCommit || offset > ends[partition])
                TakeUp(partition, offset: 0, firsts[partition]);
            else
                TakeUp(partition, offset);
        }
    }

    // The first batch accounts for all offsets from the one given, and reading begins no earlier than the first.
    private void TakeUp(TopicPartition partition, long offset, long first = 0)
    {
        var cursor = new Cursor(partition, offset);
        _forwarder.Add(cursor, _generation, _input.IdForm);
        cursor.Reach(first);
        _input.Add([cursor]);
    }

    private void Drop(TopicPartition partition)
    {
        _forwarder.Remove(partition);
        _input.Remove(partition);
    }

    // How far the releaser has saved each partition, or NoCommit.
    private Dictionary<TopicPartition, long> DurableOffsets(List<TopicPartition> partitions)
    {
        if (partitions.Count == 0)
            return [];

        var committed = _connection.Insist("the releaser's offsets", timeout => Task.Run(() =>
        {
            // Nothing is assigned: this only empties the queue of the client's errors.
            _releaserGroup.Consume(0);
            return _releaserGroup.Committed(partitions, timeout);
        }));
        return committed.ToDictionary(commit => commit.TopicPartition, commit => Math.Max(NoCommit, commit.Offset.Value));
    }
}
