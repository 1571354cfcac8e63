using RxPrivacy.Kafka.Refusals;

namespace RxPrivacy.Kafka.Ledger;

/// <summary>
/// Decides whether one state may publish. Each claim names the one before it, and of the claims that name the same
/// one, the first in the partition wins. Two copies of a state can therefore never both publish what each drew for
/// the next tick, and that rests only on Kafka giving all readers of a partition the same order.
/// </summary>
internal sealed class ClaimChain(LedgerTopic ledger, LedgerMark? head)
{
    /// <summary>This state's latest winning claim, or null before its first.</summary>
    public LedgerMark? Head { get; private set; } = head;

    /// <summary>Checks at start that the state knows the whole ledger.</summary>
    /// <param name="pending">A saved claim that may or may not have been appended.</param>
    public void Verify(Claim? pending)
    {
        var (first, end) = ledger.Extent();
        if (Head is null && pending is null && end > 0)
            throw Refusal.StateLost(ledger.Name);

        var from = Head?.Offset ?? 0;
        if (first > from)
            throw Refusal.LedgerCut(ledger.Name);

        ledger.Seek(from);
        if (Head is not null)
        {
            var atHead = end > from ? ledger.ReadUpTo(from + 1).FirstOrDefault().Claim : null;
            if (atHead?.Id != Head.Id)
                throw Refusal.OtherLedger(ledger.Name);
        }

        Follow(ledger.ReadUpTo(end), pending);
    }

    /// <summary>Returns once the claim is known to have won.</summary>
    public void Win(Claim claim)
    {
        if (Head?.Id != claim.Id)
        {
            var offset = ledger.Append(claim);
            Follow(ledger.ReadUpTo(offset + 1), claim);
        }

        if (Head?.Id != claim.Id)
            throw Refusal.OtherLedger(ledger.Name);
    }

    /// <summary>Notices, without waiting, that another worker has taken over.</summary>
    public void Watch() => Follow(ledger.Arrived(), own: null);

    // Moves the head to this state's own claim if that wins, and throws if any other does.
    private void Follow(IEnumerable<LedgerRecord> records, Claim? own)
    {
        foreach (var (offset, claim) in records)
        {
            if (claim is null)
                throw Refusal.NotAClaim(ledger.Name, offset);

            // A claim comes twice after a lost acknowledgement. One that follows an earlier claim than the head has lost.
            var isRepeat = claim.Id == Head?.Id;
            var hasLost = Head is not null && claim.Previous != Head.Id && !claim.Reset;
            if (isRepeat || hasLost)
                continue;

            if (claim.Id != own?.Id)
                throw Refusal.Overtaken(ledger.Name, claim.To);

            Head = new(claim.Id, offset);
        }
    }
}
