using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Surveys;

namespace RxPrivacy.Kafka;

/// <summary>How one process runs a pipeline. What is measured is in the pipeline's settings.</summary>
public sealed class DurablePipelineOptions
{
    /// <summary>
    /// The part to run; <see cref="PipelineRole.Standalone"/> unless set. The others need <c>cluster.secret</c>.
    /// </summary>
    public PipelineRole Role { get; init; }

    /// <summary>
    /// What to do at start when the state is lost, stale or damaged, or the settings no longer fit it. By default the
    /// pipeline fails with a <see cref="PrivacyBudgetException"/>. With this set it deletes the state and goes on with
    /// only the ticks after the last claimed one, so windows and totals start from zero. It changes nothing for a sound
    /// state. Under a cap for life it can only keep the state, and move it to an input that was made anew.
    /// Set it for one start only: it also takes over from a second worker.
    /// </summary>
    public bool SkipAhead { get; init; }

    /// <summary>
    /// Goes on from a whole state whose ledger has lost claims, by claiming its ticks again. You vouch that the state is the
    /// latest and has no twin. It is still refused if the ledger or the output topic shows a tick that it does not know. It
    /// changes nothing where no claim is lost. Set it for one start only.
    /// </summary>
    public bool TrustState { get; init; }

    /// <inheritdoc cref="PipelineContext.IsDemo"/>
    internal bool IsDemo { get; init; }

    /// <inheritdoc cref="ClientFactory.WrapAdmin"/>
    internal Func<IClusterAdmin, IClusterAdmin>? WrapAdmin { get; init; }

    /// <summary>Lets a test stop the pipeline at a chosen point. No setting or flag reaches it.</summary>
    internal Action<Step>? OnStep { get; init; }

    /// <summary>Tells a test of each survey once it is stored.</summary>
    internal Action<Survey>? OnSurvey { get; init; }
}
