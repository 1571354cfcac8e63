using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Kafka.Topics;

namespace RxPrivacy.Kafka.Durability;

/// <summary>
/// Gives a whole state a new place in a ledger that has lost its claims. That it is the latest and has no twin is the operator's
/// word. Whatever evidence is left is still heard: no tick that this state did not publish may show anywhere.
/// </summary>
internal sealed class TrustedState(PipelineContext context, Connection connection, LedgerTopic ledger, DurableState state)
{
    private readonly StateHeader _header = state.Header;

    // The ticks of a pending claim may have been published or not, and are known only as that very claim and its outbox.
    private readonly DateTime _publishedUntil = state.Timeline.StartOf(state.PublishedTicks);

    /// <summary>Claims the published ticks again, by a reset that ends any other worker's right to claim, and saves.</summary>
    public ClaimChain Reclaim()
    {
        // A refusal comes before the reset, so that it stops no healthy worker.
        RequireKnownReleases();
        var (first, end) = ledger.Extent();
        ledger.Seek(first);
        foreach (var record in ledger.ReadUpTo(end))
            RequireKnown(record);

        var head = Append(Reset());

        // The pending claim keeps its id, so that it is known for this state's own if all this has to be done again.
        var pending = _header.Pending is { } claim ? claim with { Previous = head.Id } : null;
        state.Header = _header with { Head = head, Pending = pending };
        state.Save();
        return new(ledger, head);
    }

    private Claim Reset() => new()
    {
        Id = Claim.NewId(),
        Previous = null,
        Reset = true,
        Generation = _header.Generation,
        From = _header.Start,
        To = _publishedUntil,
        Start = _header.Start,
        SpentUntil = _header.SpentUntil,
        Dating = _header.Dating,
        Settings = context.SettingsOfReaders,
        IdForm = _header.IdForm,
        Group = _header.Group,
        InputIds = _header.InputIds,
    };

    // A claim that slips in before the reset is judged like the others.
    private LedgerMark Append(Claim reset)
    {
        foreach (var record in ledger.ReadUpTo(ledger.Append(reset) + 1))
        {
            if (record.Claim?.Id == reset.Id)
                return new(reset.Id, record.Offset);

            RequireKnown(record);
        }

        throw Refusal.OtherLedger(ledger.Name);
    }

    private void RequireKnown(LedgerRecord record)
    {
        var claim = record.Claim ?? throw Refusal.NotAClaim(ledger.Name, record.Offset);
        var isLater = claim.To > _publishedUntil && claim.Id != _header.Pending?.Id;
        var hasSkippedAhead = claim.Generation > _header.Generation;
        if (isLater || hasSkippedAhead)
            throw Refusal.NotTheLatest(ledger.Name, claim.To);
    }

    private void RequireKnownReleases()
    {
        var output = context.Definition.RequireKafka().Output;
        if (connection.IsGone(output))
            return;

        var stored = state.Outbox.Pages(output).SelectMany(page => page);
        var pending = stored.Select(record => PublishedRelease.Parse(record.Value)).ToHashSet();
        foreach (var release in OutputTail.After(_publishedUntil, context.Definition, connection))
        {
            if (!pending.Contains(release))
                throw Refusal.NotTheLatest(output, release.Time.UtcDateTime);
        }
    }
}
