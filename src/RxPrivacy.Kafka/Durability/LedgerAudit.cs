using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Refusals;

namespace RxPrivacy.Kafka.Durability;

/// <summary>Checks, without writing, that a state knows the whole ledger. Where claims are missing it finds out why.</summary>
internal sealed class LedgerAudit(Connection connection, LedgerTopic ledger)
{
    /// <summary>The chain that guards the state from here on. With no claim behind the state, the ledger must exist.</summary>
    /// <param name="header">The stored state's, or null if there is none.</param>
    /// <exception cref="UnusableStateException">The state does not fit the ledger.</exception>
    public ClaimChain Verify(StateHeader? header)
    {
        if (header?.Head is not null && connection.IsGone(ledger.Name))
            throw OtherCluster(header) ?? Refusal.LedgerGone(ledger.Name);

        try
        {
            var chain = new ClaimChain(ledger, header?.Head);
            chain.Verify(header?.Pending);
            return chain;
        }
        catch (UnusableStateException symptom) when (symptom.AreClaimsLost && header is not null)
        {
            throw OtherCluster(header) ?? CauseInTheTopic(header) ?? symptom;
        }
    }

    /// <summary>The header with what tells this ledger from any other, for the day when claims go missing.</summary>
    public StateHeader Identify(StateHeader header) =>
        header with { ClusterId = connection.Cluster.Id, LedgerId = connection.Describe(ledger.Name)?.Id };

    private UnusableStateException? OtherCluster(StateHeader header)
    {
        var differs = header.ClusterId is { } stored && connection.Cluster.Id is { } present && stored != present;
        return differs ? Refusal.OtherCluster(ledger.Name) : null;
    }

    // A state from before ids were stored, or a broker without them, leaves the cause open.
    private UnusableStateException? CauseInTheTopic(StateHeader header)
    {
        if (header.LedgerId is null || connection.Describe(ledger.Name)?.Id is not { } present)
            return null;

        if (present != header.LedgerId)
            return Refusal.LedgerGone(ledger.Name);

        var isCutAtTheFront = ledger.Extent().First > (header.Head?.Offset ?? 0);
        return isCutAtTheFront ? null : Refusal.LedgerTailLost(ledger.Name);
    }
}
