using Confluent.Kafka.Admin;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Kafka.Topics;

namespace RxPrivacy.Kafka.Durability;

/// <summary>Where a worker that drops its state may go on.</summary>
/// <param name="Head">Its reset in the ledger.</param>
/// <param name="Start">The start of tick 0.</param>
/// <param name="SpentUntil">Nothing dated before this may be measured again.</param>
/// <param name="Redated">Whether a measured event could now get a later time, so that no present record may be read.</param>
/// <param name="Generation">The new <see cref="Claim.Generation"/>.</param>
/// <param name="Group">The <see cref="Claim.Group"/> that the pipeline had.</param>
internal sealed record SkipAhead(
    LedgerMark Head, DateTime Start, DateTime? SpentUntil, bool Redated, long Generation, string? Group)
{
    /// <summary>
    /// Appends a reset and reads all that lies before it. A claim before the reset is allowed for, whether it won or
    /// not. A worker whose claim comes after it reads the reset first, and does not publish.
    /// </summary>
    /// <param name="ledger">The pipeline's ledger.</param>
    /// <param name="context">The settings to go on with.</param>
    /// <param name="connection">The way to the output topic.</param>
    /// <param name="inputs">Knows the present input.</param>
    /// <param name="dropped">The header of the state being dropped, if it can be read.</param>
    public static SkipAhead Take(
        LedgerTopic ledger, PipelineContext context, Connection connection, InputAudit inputs, StateHeader? dropped)
    {
        var (first, end) = ledger.Extent();
        var history = new LedgerHistory(context, inputs, dropped, first, end);
        ledger.Seek(first);

        // A refusal comes before the reset, so that it stops no healthy worker.
        history.Read(ledger.ReadUpTo(end), untilId: null);
        history.LatestRelease = LatestRelease(history.SpentUntil ?? DateTime.MinValue, context, connection);
        history.Read(ledger.ReadUpTo(ledger.Extent().End), untilId: null);
        var start = history.Start;
        var reset = new Claim
        {
            Id = Claim.NewId(),
            Previous = null,
            Reset = true,

            // The clock keeps it apart from generations that neither the ledger nor the state still shows.
            Generation = Math.Max(history.Generation + 1, context.Now.Ticks),
            From = start,
            To = start,
            Start = start,
            SpentUntil = history.SpentUntil,
            Dating = history.Redated ? "" : context.Dating,
            Settings = context.SettingsOfReaders,
            IdForm = IdForm.AsPerson,
            Group = history.Group,
        };
        var appendedAt = ledger.Append(reset);
        if (history.Read(ledger.ReadUpTo(appendedAt + 1), reset.Id) is not { } offset)
            throw Refusal.OtherLedger(ledger.Name);

        return new(new LedgerMark(reset.Id, offset), start, history.SpentUntil, history.Redated, reset.Generation, reset.Group);
    }

    // The end of the latest tick on the output topic, if there is one after a time.
    private static DateTime? LatestRelease(DateTime after, PipelineContext context, Connection connection)
    {
        var output = context.Definition.RequireKafka().Output;
        if (connection.IsGone(output))
            return null;

        if (connection.Describe(output)?.Rights?.Contains(AclOperation.Read) == false)
        {
            context.Logger.TopicWarning($"The topic {output} may not be read, so only the ledger shows what was published.");
            return null;
        }

        return OutputTail.After(after, context.Definition, connection).Max(release => (DateTime?)release.Time.UtcDateTime);
    }
}
