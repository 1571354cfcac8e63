using Microsoft.Extensions.Logging.Abstractions;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Durability;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Privacy.Aggregation;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Checking;

/// <summary>What would become of a metric, or with no name of the whole pipeline.</summary>
/// <param name="Metric">The metric's name.</param>
/// <param name="Kind">What happens.</param>
/// <param name="Time">When it starts, stops or gains keys.</param>
/// <param name="Text">All that in a sentence or two.</param>
internal sealed record Prospect(string? Metric, ChangeKind Kind, DateTime? Time, string Text);

/// <summary>
/// Says what a restart with new settings would make of the stored state. It changes nothing and asks no broker, and the worker
/// may be running.
/// </summary>
internal static class StateComparison
{
    private const int Attempts = 10;

    /// <summary>Null if there is no state.</summary>
    /// <exception cref="IOException">The state cannot be read.</exception>
    public static IReadOnlyList<Prospect>? Of(PipelineDefinition pipeline, TimeProvider clock)
    {
        var context = new PipelineContext(pipeline, PipelineRole.Standalone, clock, NullLogger.Instance);
        using var site = StateSites.Of(pipeline);
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return Read(context, site);
            }
            catch (Exception failure) when (failure is UnusableStateException or PrivacyBudgetException)
            {
                return [new(Metric: null, ChangeKind.Refused, Time: null, $"The pipeline is refused. {failure.Message}")];
            }
            catch (InvalidDataException damage)
            {
                // A file is read without a lock, so a running worker's write can look like damage.
                if (attempt == Attempts || !site.IsInUse())
                    throw new IOException($"It is damaged, or a worker kept writing to it: {damage.Message}");
            }
        }
    }

    private static List<Prospect>? Read(PipelineContext context, IStateSite site)
    {
        using var store = site.Inspect();
        if (store is null || StateHeader.Load(store) is not { } header)
            return null;

        var (spec, newFrom) = Continuation.Of(store, header, context, context.Now);
        var restart = Aggregator.RestartOf(store, newFrom, Leeway.Shares);
        var ticks = spec.Timeline!;
        return Roster.Load(store).Reconcile(spec, context.Definition.MetricSpecs, restart).ConvertAll(change =>
        {
            var hasTime = change.Kind is not (ChangeKind.GoesOn or ChangeKind.Refused);
            var time = hasTime ? ticks.StartOf(change.Tick) : (DateTime?)null;
            return new Prospect(change.Metric, change.Kind, time, change.Describe(ticks, restart.NextTick));
        });
    }
}
