using System.Diagnostics;
using Confluent.Kafka;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Reading;

namespace RxPrivacy.Kafka.Releasing;

/// <summary>Finds out why a tick that is due does not close, and says so. It asks the brokers only now and then.</summary>
internal sealed class Holdup(PipelineContext context, Connection connection)
{
    private static readonly TimeSpan BetweenInquiries = TimeSpan.FromSeconds(5);

    private long _inquiredAt;
    private (string What, string Reason) _finding;

    /// <param name="slowest">The cursor that is complete up to the earliest time.</param>
    public void Report(Cursor slowest)
    {
        if (Stopwatch.GetElapsedTime(_inquiredAt) >= BetweenInquiries)
        {
            _finding = Explain(slowest);
            _inquiredAt = Stopwatch.GetTimestamp();
        }

        context.Vitals.Waiting(_finding.What, _finding.Reason);
    }

    private (string What, string Reason) Explain(Cursor slowest)
    {
        var partition = slowest.Partition;
        var isReadUpToItsFences = slowest.Promised == slowest.Fenced;
        if (isReadUpToItsFences)
            return ("the input's end offsets", context.SurveyVitals.LastWait ?? "a tick is due, and they are its fence");

        var what = $"partition {partition.Partition.Value} of {partition.Topic}";
        var usual = context.Role == PipelineRole.Releaser
            ? "no reader has sent it up to the fence of a tick that is due. Check that readers are running"
            : "a tick is due, and cannot close until that is read up to its fence";
        return (what, OpenTransaction(slowest) ?? connection.TroubleOf(partition.Topic) ?? Denial() ?? usual);
    }

    // Readers see nothing from the first offset of an open transaction on.
    private string? OpenTransaction(Cursor cursor)
    {
        var stableEnd = connection.AskOnce(async timeout =>
            (long?)await connection.Admin.StableEnd(cursor.Partition, timeout).ConfigureAwait(false));
        if (stableEnd is not { } open || open > cursor.Next || open >= cursor.Surveyed)
            return null;

        return $"a producer has left a transaction open at offset {open}. It must commit, abort or time out";
    }

    private string? Denial() => connection.Clients.LastError is { Code: ErrorCode.TopicAuthorizationFailed }
        ? "the brokers deny reading it. Check this client's ACLs"
        : null;
}
