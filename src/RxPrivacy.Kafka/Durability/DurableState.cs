using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Engines;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Provisioning;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.Storage;

namespace RxPrivacy.Kafka.Durability;

/// <summary>The engine, the cursors, the outbox and the claim: all that must reach the disk together or not at all.</summary>
internal sealed class DurableState
{
    private readonly SqliteStateStore _store;

    private DurableState(SqliteStateStore store, StateHeader header, Engine engine, PipelineDefinition definition)
    {
        _store = store;
        Header = header;
        Engine = engine;
        Timeline = new(header.Start, definition.Tick, definition.End);
        Feed = new(engine, Timeline);
        Cursors = CursorTable.Load(store);
        Outbox = new(store);
    }

    public StateHeader Header { get; set; }

    public Engine Engine { get; }

    /// <summary>The way in for events. <see cref="Save"/> settles it, and ticks are closed only inside a save.</summary>
    public EngineFeed Feed { get; }

    public Timeline Timeline { get; }

    public CursorTable Cursors { get; }

    public Outbox Outbox { get; }

    public bool IsFinished => Engine.NextTick >= Timeline.TickCount;

    /// <summary>How many ticks are known to be on the output topic.</summary>
    public long PublishedTicks => Header.Pending is { } claim ? Timeline.TickOf(claim.From.Ticks) : Engine.NextTick;

    /// <summary>A state for a first start, or for one that skips ahead. Nothing is written yet.</summary>
    public static DurableState Create(SqliteStateStore store, PipelineContext context, SkipAhead? skip)
    {
        var definition = context.Definition;
        var timeline = new Timeline(skip?.Start ?? context.NextWholeTick, definition.Tick, definition.End);
        if (skip is null && timeline.TickCount == 0)
            throw new SettingException("end", "has passed, and without start the pipeline begins now. Give start too.");

        if (skip?.SpentUntil is null)
            Timelines.RequireWithinReach(timeline, context.Now);

        var header = new StateHeader
        {
            Name = definition.Name,
            Start = timeline.Start,
            End = definition.End,
            PlannedTicks = timeline.TickCount > 0 ? timeline.TickCount : null,
            Settings = context.LastingSettings,
            Key = context.SharedKey ?? ItemHasher.NewKey(),
            IdForm = IdForm.AsPerson,
            Dating = skip is { Redated: true } ? "" : context.Dating,
            SpentUntil = skip?.SpentUntil,
            Generation = skip?.Generation ?? 0,
            Group = skip is null ? GroupOwnership.None : skip.Group,
            Head = skip?.Head,
        };
        var firstTick = FirstUnspentTick(timeline, skip?.SpentUntil, context);
        var engine = Engine.Create(SpecOf(definition, header), definition.MetricSpecs, NoiseSource.Secure(), firstTick);
        return new(store, header, engine, definition);
    }

    /// <summary>The stored state, if the settings may continue it. Nothing is written.</summary>
    /// <param name="store">The store.</param>
    /// <param name="header">Its header.</param>
    /// <param name="context">The settings.</param>
    /// <param name="began">When this run took over the folder.</param>
    public static DurableState Load(SqliteStateStore store, StateHeader header, PipelineContext context, DateTime began)
    {
        var definition = context.Definition;
        CheckSettings(header, context);
        if (header.End is { } oldEnd && (definition.End is null || definition.End > oldEnd))
            context.Logger.EndMoved(ReleaseRecord.TimeText(oldEnd));

        // The ticks up to the present one may hold events that were read before a new metric existed.
        var presentTick = new Timeline(header.Start, definition.Tick, null).TickOf(began.Ticks);
        var newMetricsFrom = Math.Max(0, presentTick + 1);
        try
        {
            var spec = SpecOf(definition, header);
            var engine = Engine.Restore(spec, definition.MetricSpecs, NoiseSource.Secure(), store, newMetricsFrom);
            return new(store, header with { End = definition.End }, engine, definition);
        }
        catch (PrivacyBudgetException refusal)
        {
            throw Refusal.RefusedByEngine(refusal);
        }
    }

    /// <summary>Makes a change, and then everything that differs from the store, durable in one write.</summary>
    public void Save(Action? change = null, Action? beforeCommit = null) => _store.Write(() =>
    {
        Feed.Settle();
        change?.Invoke();
        Outbox.Flush();
        Engine.Save(_store);
        Cursors.Save(_store);
        Header.Save(_store);
        beforeCommit?.Invoke();
    });

    // The budget may have been spent under other settings, so that time is rounded up to the present tick or cap period.
    private static long FirstUnspentTick(Timeline timeline, DateTime? spentUntil, PipelineContext context)
    {
        if (spentUntil is not { } spent)
            return 0;

        var firstUnspent = context.SpentUntil(timeline.Start, spent);
        return Math.Max(0, timeline.TickOf(firstUnspent.Ticks));
    }

    private static PipelineSpec SpecOf(PipelineDefinition definition, StateHeader header) =>
        definition.Spec with { TickCount = header.PlannedTicks };

    private static void CheckSettings(StateHeader header, PipelineContext context)
    {
        var definition = context.Definition;
        if (header.Name != definition.Name)
            throw Refusal.Foreign(Path.GetFullPath(context.StatePath), header.Name, definition.Name);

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
        var fits = given is null ? context.IsOnGrid(stored) : given == stored;
        if (fits)
            return;

        var now = given is { } start ? ReleaseRecord.TimeText(start) : "";
        throw Refusal.Changed("start", ReleaseRecord.TimeText(stored), now);
    }
}
