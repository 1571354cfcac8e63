using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Kafka.Refusals;

/// <summary>The state cannot be trusted to go on. Dropping it and skipping ahead would be safe.</summary>
internal sealed class UnusableStateException(string problem, string? remedy) : InvalidOperationException(problem)
{
    private const string TrustAdvice =
        "If you know that this state is the latest and that no copy of it runs, "
        + "--trust-state goes on from it, and loses nothing.";

    /// <summary>Whether the input's records are no longer the ones that were read.</summary>
    public bool IsInputReplaced { get; init; }

    /// <summary>Whether the fault is the ledger's, so that the state may well be whole and the latest.</summary>
    public bool AreClaimsLost { get; init; }

    /// <summary>The refusal as the operator sees it: the problem, its remedy, and what skipping ahead would do.</summary>
    public PrivacyBudgetException ForOperator(PipelineDefinition definition)
    {
        string?[] sentences = [Message, remedy, AreClaimsLost ? TrustAdvice : null, SkipAheadAdvice(definition)];
        return new(string.Join(' ', sentences.OfType<string>()));
    }

    /// <summary>The refusal as the operator of a cluster's reader sees it. A reader has no state to drop.</summary>
    public PrivacyBudgetException ForOperatorOfReader() => new($"{Message} Restart the releaser first, and do as it says.");

    private string SkipAheadAdvice(PipelineDefinition definition) => definition.Spec switch
    {
        { MaxEventsPerUser: null } =>
            "Otherwise --skip-ahead drops the state and goes on, safely, with only the ticks after the last claimed one; "
            + "windows and totals then start from zero.",
        { CapPeriod: not null } =>
            "Otherwise --skip-ahead drops the state and goes on, safely, from the start of the cap's next period; "
            + "windows and totals then start from zero.",
        _ when IsInputReplaced =>
            "Under a lifetime cap --skip-ahead keeps the state, whose cap bounds any event that comes again, "
            + "and goes on with the input as it now is. If the ledger has lost claims too, it needs --trust-state beside it.",
        _ =>
            "Under a lifetime cap there is no other safe way on once a tick has been claimed. "
            + "Before that, --skip-ahead starts afresh.",
    };
}
