using System.Diagnostics;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Cluster;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Durability;
using RxPrivacy.Kafka.Input;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Provisioning;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Kafka.Surveys;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Releasing;

/// <summary>
/// The loop that owns the state: read, close every tick for which all partitions have been read, publish. It reads and
/// writes in turn, so nothing is read while a write or the output topic is slow. A plain worker and a cluster's releaser
/// differ only in their <see cref="IEventSource"/>.
/// </summary>
internal sealed class Releaser(
    PipelineContext context,
    Connection connection,
    DurableState state,
    ClaimChain chain,
    SurveyLog surveys,
    IReleaseListener listener)
{
    private const int IdleWaitMilliseconds = 20;

    // Saving takes at most about a twentieth of the time, and a crash loses about a second of reading.
    private const int WorkPerSave = 20;
    private static readonly TimeSpan LeastBetweenSaves = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Overdue = TimeSpan.FromSeconds(5);

    private readonly Publisher _publisher = new(context, connection, state, chain, listener);
    private readonly Admission _admission = new(state, new Newcomers(state, context), context.Counters);
    private readonly Holdup _holdup = new(context, connection);
    private readonly Bulletin _bulletin = new(context.Counters, context.Inputs, context.Logger);

    // Null where the consumer group is not the pipeline's own.
    private readonly GroupOffsets? _group =
        GroupOwnership.IsOwn(state.Header.Group, connection.Clients.Group) ? new(connection) : null;

    private long _savedAt = Stopwatch.GetTimestamp();
    private long _progressedAt = Stopwatch.GetTimestamp();
    private TimeSpan _betweenSaves = LeastBetweenSaves;

    public void Run()
    {
        _publisher.Begin();
        _group?.Commit(state.Cursors.Offsets);
        if (!state.IsFinished)
        {
            var nextTickEnds = state.Timeline.EndOf(state.Engine.NextTick);
            context.Logger.Started(context.Definition.Name, ReleaseRecord.TimeText(nextTickEnds));
            using var source = OpenSource();
            Pump(source);
        }

        if (state.IsFinished)
            context.Logger.Finished(context.Definition.Name);
        else
            Checkpoint();
    }

    private IEventSource OpenSource()
    {
        if (context.Role == PipelineRole.Releaser)
            return new BatchSource(context, connection, state.Cursors, surveys, state.Header.Generation, state.Header.IdForm);

        var records = new InputRecords(context, connection, new ItemHasher(state.Header.Key)) { IdForm = state.Header.IdForm };
        return new FencedInput(records, state.Cursors, surveys, context.Inputs);
    }

    private void Pump(IEventSource source)
    {
        var behind = false;
        while (!state.IsFinished && !connection.Stop.IsCancellationRequested)
        {
            chain.Watch();
            surveys.ApplyTo(state.Cursors);
            if (source.Read(_admission, behind ? 0 : IdleWaitMilliseconds))
            {
                _progressedAt = Stopwatch.GetTimestamp();
                context.Pass(Step.Read);
            }

            var slowest = state.Cursors.Slowest(context.Inputs);
            var complete = state.Timeline.TicksEndedBy(slowest.Promised);
            var due = context.TicksDue(state.Timeline);

            // The clock is asked too, because fences that were set while it ran fast must not close a tick early.
            var closable = Math.Min(complete, due);
            if (closable > state.Engine.NextTick)
                Release(closable, source);
            else if (Stopwatch.GetElapsedTime(_savedAt) >= _betweenSaves)
                Checkpoint();

            behind = closable > state.Engine.NextTick;
            Report(slowest);
        }
    }

    private void Release(long limit, IEventSource source)
    {
        _publisher.Publish(limit);
        AfterSaving();
        _savedAt = Stopwatch.GetTimestamp();
        _progressedAt = _savedAt;
        _bulletin.ExplainSilenceOnce(source.ExplainSilence);
    }

    private void Checkpoint()
    {
        var began = Stopwatch.GetTimestamp();
        if (state.Cursors.HasMoved)
        {
            state.Save();
            context.Pass(Step.Checkpointed);
            AfterSaving();
        }

        _savedAt = Stopwatch.GetTimestamp();
        var savingTicks = Stopwatch.GetElapsedTime(began).Ticks;
        _betweenSaves = TimeSpan.FromTicks(Math.Max(LeastBetweenSaves.Ticks, savingTicks * WorkPerSave));
    }

    private void AfterSaving()
    {
        _group?.Commit(state.Cursors.Offsets);
        surveys.ForgetPassed(state.Cursors);
    }

    private void Report(Cursor slowest)
    {
        var counters = context.Counters;
        counters.EventsOverCap = state.Engine.EventsOverCap;
        counters.RecordsBehind = state.Cursors.Unread(context.Inputs);
        if (counters.TicksBehind == 0)
            _progressedAt = Stopwatch.GetTimestamp();

        if (Stopwatch.GetElapsedTime(_progressedAt) < Overdue)
            context.Vitals.Working();
        else
            _holdup.Report(slowest);

        _bulletin.ReportRejectionsNowAndThen();
    }
}
