using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Refusals;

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
    /// <param name="inputs">Knows the present input.</param>
    /// <param name="dropped">The header of the state being dropped, if it can be read.</param>
    public static SkipAhead Take(LedgerTopic ledger, PipelineContext context, InputAudit inputs, StateHeader? dropped)
    {
        var (first, end) = ledger.Extent();
        var history = new LedgerHistory(context, inputs, dropped, first, end);
        ledger.Seek(first);

        // A refusal comes before the reset, so that it stops no healthy worker.
        history.Read(ledger.ReadUpTo(end), untilId: null);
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
            Group = history.Group,
        };
        var appendedAt = ledger.Append(reset);
        if (history.Read(ledger.ReadUpTo(appendedAt + 1), reset.Id) is not { } offset)
            throw Refusal.OtherLedger(ledger.Name);

        return new(new LedgerMark(reset.Id, offset), start, history.SpentUntil, history.Redated, reset.Generation, reset.Group);
    }
}
