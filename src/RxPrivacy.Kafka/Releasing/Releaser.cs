using System.Diagnostics;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Cluster;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Durability;
using RxPrivacy.Kafka.Input;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Kafka.Surveys;

namespace RxPrivacy.Kafka.Releasing;

/// <summary>
/// The loop that owns the state: read, close every tick that all partitions have promised, publish. It reads and writes in turn,
/// so nothing is read while a write or the output topic is slow. A plain worker and a cluster's releaser differ only
/// in their <see cref="IEventSource"/>.
/// </summary>
internal sealed class Releaser(PipelineContext context, Connection connection, DurableState state, ClaimChain chain, SurveyLog surveys, IReleaseListener listener)
{
    private const int IdleWaitMilliseconds = 20;

    // Saving takes at most about a twentieth of the time, and a crash loses about a second of reading.
    private const int WorkPerSave = 20;
    private static readonly TimeSpan LeastBetweenSaves = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Overdue = TimeSpan.FromSeconds(5);

    private readonly Publisher _publisher = new(context, connection, state, chain, listener);
    private readonly Admission _intake = new(state, new(state, context), context.Counters);
    private readonly GroupOffsets _group = new(connection);
    private readonly Bulletin _bulletin = new(context.Counters, context.Inputs, context.Logger);
    private long _saved = Stopwatch.GetTimestamp();
    private long _progressed = Stopwatch.GetTimestamp();
    private TimeSpan _betweenSaves = LeastBetweenSaves;

    public void Run()
    {
        _publisher.Begin();
        _group.Commit(state.Cursors.Offsets);
        if (!state.IsFinished)
        {
            context.Logger.Started(context.Definition.Name, ReleaseRecord.TimeText(state.Timeline.EndOf(state.Engine.NextTick)));
            using IEventSource source = context.Role == PipelineRole.Releaser
                ? new BatchSource(context, connection, state.Cursors, surveys, state.Header.Generation)
                : new FencedInput(new(context, connection, new(state.Header.Key)), state.Cursors, surveys, context.Inputs);
            Pump(source);
        }

        if (state.IsFinished)
            context.Logger.Finished(context.Definition.Name);
        else
            Checkpoint();
    }

    private void Pump(IEventSource source)
    {
        var behind = false;
        while (!state.IsFinished && !connection.Stop.IsCancellationRequested)
        {
            chain.Watch();
            surveys.ApplyTo(state.Cursors);
            if (source.Read(_intake, behind ? 0 : IdleWaitMilliseconds))
            {
                _progressed = Stopwatch.GetTimestamp();
                context.Pass(Step.Read);
            }

            // Fences that were set under a fast clock must not close a tick early.
            var slowest = state.Cursors.Slowest(context.Inputs);
            var due = TicksBefore(context.Now.Ticks - context.Definition.Grace.Ticks);
            var promised = Math.Min(due, TicksBefore(slowest.Promised));
            if (promised > state.Engine.NextTick)
                Release(promised, source);
            else if (Stopwatch.GetElapsedTime(_saved) >= _betweenSaves)
                Checkpoint();

            behind = promised > state.Engine.NextTick;
            Report(due, slowest);
        }
    }

    private long TicksBefore(long time) => Math.Min(state.Timeline.TickOf(time), state.Timeline.TickCount ?? long.MaxValue);

    private void Release(long limit, IEventSource source)
    {
        _publisher.Publish(limit);
        AfterSaving();
        _saved = _progressed = Stopwatch.GetTimestamp();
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

        _saved = Stopwatch.GetTimestamp();
        _betweenSaves = TimeSpan.FromTicks(Math.Max(LeastBetweenSaves.Ticks, Stopwatch.GetElapsedTime(began).Ticks * WorkPerSave));
    }

    private void AfterSaving()
    {
        _group.Commit(state.Cursors.Offsets);
        surveys.ForgetPassed(state.Cursors);
    }

    private void Report(long due, Cursor slowest)
    {
        var counters = context.Counters;
        (counters.TicksBehind, counters.EventsOverCap) = (Math.Max(0, due - state.Engine.NextTick), state.Engine.EventsOverCap);
        counters.RecordsBehind = state.Cursors.Unread(context.Inputs);
        if (counters.TicksBehind == 0)
            _progressed = Stopwatch.GetTimestamp();

        if (Stopwatch.GetElapsedTime(_progressed) < Overdue)
            context.Vitals.Working();
        else
            context.Vitals.Waiting($"partition {slowest.Partition.Partition.Value} of {slowest.Partition.Topic}", "a tick is due, and cannot close until that is read up to its fence");

        _bulletin.ReportRejectionsNowAndThen();
    }
}
