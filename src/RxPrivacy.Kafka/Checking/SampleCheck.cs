using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Input;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Checking;

/// <summary>Decodes each input's newest few records as a worker would, and throws the events away. It shows no count.</summary>
internal sealed class SampleCheck(PipelineContext context) : IEventSink
{
    private const int RecordsWanted = 100;

    private bool _hasEvent;

    public IEnumerable<CheckResult> Run(Connection connection)
    {
        var ends = Tails(connection);
        using var records = new InputRecords(context, connection, new ItemHasher(ItemHasher.NewKey()));
        records.Add(ends.Keys);
        while (context.Counters.RecordsRead < RecordsWanted && ends.Any(end => end.Key.Next < end.Value))
        {
            connection.Stop.ThrowIfCancellationRequested();
            if (records.TryFetch(waitMilliseconds: 100, out var cursor))
                records.Deliver(cursor, this);
            else
                connection.Vitals.Waiting("the input", connection.Clients.LastError?.Reason ?? Vitals.NoAnswer);
        }

        return context.Counters.RecordsRead == 0
            ? [new(Verdict.Warning, "The input holds no record, so none could be decoded.")]
            : Report(records.ExplainSilence());
    }

    public void Accept(Cursor cursor, long time, ItemId user, ReadOnlySpan<Contribution> contributions) => _hasEvent = true;

    // A cursor a little before the end of each partition that has records, and that end.
    private Dictionary<Cursor, long> Tails(Connection connection)
    {
        var partitions = context.Inputs.Where(connection.Exists).SelectMany(connection.PartitionsOf).ToList();
        var firsts = connection.FirstOffsets(partitions);
        var ends = connection.EndOffsets(partitions);
        var filled = partitions.FindAll(partition => ends[partition] > firsts[partition]);

        // At least two, since the last offset may be a transaction's marker.
        var each = Math.Max(2, RecordsWanted / Math.Max(1, filled.Count));
        return filled.ToDictionary(one => new Cursor(one, Math.Max(firsts[one], ends[one] - each)), one => ends[one]);
    }

    private IEnumerable<CheckResult> Report(string? silence)
    {
        yield return _hasEvent
            ? new(Verdict.Ok, "The input's newest records give events.")
            : new(Verdict.Fix, "None of the input's newest records is an event.");

        foreach (var rejection in context.Counters.Rejections.All)
            yield return new(Verdict.Warning, $"Some are passed over: {rejection.Meaning}.");

        foreach (var remark in context.Counters.Rejections.Remarks)
            yield return new(Verdict.Warning, $"In some, {remark.Meaning}.");

        if (_hasEvent && silence is not null)
            yield return new(Verdict.Warning, silence);
    }
}
