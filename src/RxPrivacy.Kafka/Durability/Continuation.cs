using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Kafka.Durability;

/// <summary>Holds a run's settings against a stored state, in all that the engine does not.</summary>
internal static class Continuation
{
    /// <summary>The pipeline as it goes on, and the first tick in which anything new may take part. Nothing is written.</summary>
    /// <param name="store">The store.</param>
    /// <param name="header">Its header.</param>
    /// <param name="context">The settings. Its grid takes on the dates that the state has pinned.</param>
    /// <param name="began">When this run took over the folder.</param>
    public static (PipelineSpec Spec, long NewFrom) Of(
        IStateStore store, StateHeader header, PipelineContext context, DateTime began)
    {
        context.Pin(PinnedDays.Load(store));
        CheckSettings(header, context);

        // The ticks up to the present one may hold events that were read without a newcomer. Those past the old end hold none.
        var stored = context.Grid.Between(header.Start, header.End);
        var newFrom = Math.Min(stored.TickOf(began.Ticks) + 1, stored.TickCount ?? long.MaxValue);
        return (SpecOf(header, context), Math.Max(0, newFrom));
    }

    /// <summary>The pipeline, with the ticks of a state.</summary>
    public static PipelineSpec SpecOf(StateHeader header, PipelineContext context) => context.Definition.Spec with
    {
        Timeline = context.Grid.Between(header.Start, context.Definition.End),
        TickCount = header.PlannedTicks,
        IsStored = true,
    };

    private static void CheckSettings(StateHeader header, PipelineContext context)
    {
        var definition = context.Definition;
        if (header.Name != definition.Name)
            throw Refusal.Foreign(StateSites.NameOf(definition), header.Name, definition.Name);

        var lasting = context.LastingSettings;
        foreach (var setting in lasting.Keys.Union(header.Settings.Keys))
        {
            var now = lasting.GetValueOrDefault(setting, "");
            var was = header.Settings.GetValueOrDefault(setting, "");
            if (was != now)
                throw Refusal.Changed(setting, was, now);
        }

        CheckStart(header.Start, context);
        if (context.Role == PipelineRole.Releaser && !header.Key.AsSpan().SequenceEqual(context.SharedKey))
            throw Refusal.OtherKey();
    }

    // The setting may be left out, as long as the ticks keep their boundaries.
    private static void CheckStart(DateTime stored, PipelineContext context)
    {
        var given = context.Definition.Start;
        var fits = given is null ? context.Grid.IsBoundary(stored) : given == stored;
        if (fits)
            return;

        var now = given is { } start ? ReleaseRecord.TimeText(start) : "";
        throw Refusal.Changed("start", ReleaseRecord.TimeText(stored), now);
    }
}
