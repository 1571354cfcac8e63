using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Feeding;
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
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Durability;

/// <summary>The engine, the cursors, the outbox and the claim: all that must reach the disk together or not at all.</summary>
internal sealed class DurableState
{
    // Well past the time by which an event may be dated ahead.
    private static readonly TimeSpan PinnedAhead = TimeSpan.FromDays(1);

    private readonly IDurableStore _store;
    private readonly PipelineContext _context;
    private readonly PinnedDays? _pins;

    private DurableState(IDurableStore store, StateHeader header, Engine engine, PipelineContext context)
    {
        _store = store;
        _context = context;
        Header = header;
        Engine = engine;
        Timeline = engine.Pipeline.Timeline!;
        _pins = engine.UsesCalendar ? new(Timeline, engine.Pipeline.CapPeriod) : null;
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

    /// <summary>What this run has made of the stored metrics. Nothing, if the state is new.</summary>
    public IReadOnlyList<MetricChange> Changes { get; private init; } = [];

    public bool IsFinished => Engine.NextTick >= Timeline.TickCount;

    /// <summary>How many ticks are known to be on the output topic.</summary>
    public long PublishedTicks => Header.Pending is { } claim ? Timeline.TickOf(claim.From.Ticks) : Engine.NextTick;

    /// <summary>A state for a first start, or for one that skips ahead. Nothing is written yet.</summary>
    public static DurableState Create(IDurableStore store, PipelineContext context, SkipAhead? skip)
    {
        var definition = context.Definition;
        var timeline = context.Grid.Between(skip?.Start ?? context.NextWholeTick, definition.End);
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
        var spec = Continuation.SpecOf(header, context);
        var engine = definition.Planning(
            () => Engine.Create(spec, definition.MetricSpecs, NoiseSource.Secure(), firstTick), context.Now);
        return new(store, header, engine, context);
    }

    /// <summary>The stored state, if the settings may continue it. Nothing is written.</summary>
    /// <param name="store">The store.</param>
    /// <param name="header">Its header.</param>
    /// <param name="context">The settings.</param>
    /// <param name="began">When this run took over the state.</param>
    public static DurableState Load(IDurableStore store, StateHeader header, PipelineContext context, DateTime began)
    {
        var definition = context.Definition;
        var (spec, newFrom) = Continuation.Of(store, header, context, began);
        if (header.End is { } oldEnd && (definition.End is null || definition.End > oldEnd))
            context.Logger.EndMoved(ReleaseRecord.TimeText(oldEnd));

        try
        {
            var engine = definition.Planning(
                () => Engine.Restore(spec, definition.MetricSpecs, NoiseSource.Secure(), store, newFrom, leeway: Leeway.Shares),
                began);
            return new(store, header with { End = definition.End }, engine, context) { Changes = engine.Changes };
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
        _pins?.Save(_store, isIncremental: true, PublishedTicks, (_context.Now + PinnedAhead).Ticks);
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
}
