using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Kafka.Refusals;

/// <summary>The state cannot be trusted to go on. Dropping it and skipping ahead would be safe.</summary>
internal sealed class UnusableStateException(string problem, string? remedy) : InvalidOperationException(problem)
{
    /// <summary>Whether the input's records are no longer the ones that were read.</summary>
    public bool IsInputReplaced { get; init; }

    /// <summary>The refusal as the operator sees it: the problem, its remedy, and what skipping ahead would do.</summary>
    public PrivacyBudgetException ForOperator(PipelineDefinition definition)
    {
        var problemAndRemedy = $"{Message} {remedy}".TrimEnd();
        return new($"{problemAndRemedy} {SkipAheadAdvice(definition)}");
    }

    /// <summary>The refusal as the operator of a cluster's reader sees it. A reader has no state to drop.</summary>
    public PrivacyBudgetException ForOperatorOfReader() => new($"{Message} Restart the releaser first, and do as it says.");

    private static string SkipAheadAdvice(PipelineDefinition definition) => definition.Spec switch
    {
        { MaxEventsPerUser: null } =>
            "Otherwise --skip-ahead drops the state and goes on, safely, with only the ticks after the last claimed one; "
            + "windows and totals then start from zero.",
        { CapPeriod: not null } =>
            "Otherwise --skip-ahead drops the state and goes on, safely, from the start of the cap's next period; "
            + "windows and totals then start from zero.",
        _ =>
            "Under a lifetime cap there is no other safe way on once a tick has been claimed. "
            + "Before that, --skip-ahead starts afresh.",
    };
}
