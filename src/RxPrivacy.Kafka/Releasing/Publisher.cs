using System.Diagnostics;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Durability;
using RxPrivacy.Kafka.Ledger;

namespace RxPrivacy.Kafka.Releasing;

/// <summary>
/// The only way from noise to the output topic: store, claim, send, in that order. Noise that was not stored was never
/// seen, so it may be drawn again. Noise that was stored is only ever sent again as it is.
/// </summary>
internal sealed class Publisher(
    PipelineContext context, Connection connection, DurableState state, ClaimChain chain, IReleaseListener listener)
{
    // A backlog of ticks goes out in bounded writes, with the input and the ledger looked at in between.
    private const long BytesPerWrite = 4 << 20;
    private static readonly TimeSpan TimePerWrite = TimeSpan.FromSeconds(1);

    private readonly ReleaseRecord _record = new(context.Definition);
    private readonly string _output = context.Definition.RequireKafka().Output;

    /// <summary>Finishes what a crash interrupted, then tells the ledger that this state is in use.</summary>
    public void Begin()
    {
        if (state.Header.Pending is { } interrupted)
            Deliver(interrupted);

        // This closes nothing, and so makes a claim on no ticks.
        if (!state.IsFinished)
            Publish(limit: state.Engine.NextTick);
    }

    /// <summary>Closes and publishes the ticks before <paramref name="limit"/>, or as many of them as fit one write.</summary>
    public void Publish(long limit)
    {
        state.Save(() => CloseTicks(limit), beforeCommit: () => Pass(Step.Written, state.Header.Pending!));
        var claim = state.Header.Pending!;
        Pass(Step.Stored, claim);
        Deliver(claim);
    }

    // Runs inside a write, which stores the releases together with their claim.
    private void CloseTicks(long limit)
    {
        var first = state.Engine.NextTick;
        var began = Stopwatch.GetTimestamp();
        while (state.Engine.NextTick < limit && WriteHasRoom())
            CloseTick();

        PrepareClaim(first);

        bool WriteHasRoom() => state.Outbox.Bytes < BytesPerWrite && Stopwatch.GetElapsedTime(began) < TimePerWrite;
    }

    private void CloseTick()
    {
        var time = state.Timeline.EndOf(state.Engine.NextTick);
        foreach (var (metric, release) in state.Engine.Close().Index())
        {
            for (var index = 0; index < release.Count; index++)
            {
                var figure = release[index];
                state.Outbox.Add(_record.SeriesKey(metric, figure), _record.Format(metric, time, figure));
            }
        }

        context.Pass(Step.Closed);
    }

    private void PrepareClaim(long firstTick)
    {
        var header = state.Header;
        var from = state.Timeline.StartOf(firstTick);
        var to = state.Timeline.StartOf(state.Engine.NextTick);
        var spentUntil = to > from ? context.SpentUntil(header.Start, to) : header.SpentUntil;
        state.Header = header with
        {
            SpentUntil = spentUntil,
            Pending = new()
            {
                Id = Claim.NewId(),
                Previous = chain.Head?.Id,
                Generation = header.Generation,
                From = from,
                To = to,
                Start = header.Start,
                SpentUntil = spentUntil,
                Dating = header.Dating,
                UtcOffset = to > from ? context.InputOffsetBefore(to) : null,
                Settings = context.SettingsOfReaders,
                IdForm = header.IdForm,
                Group = header.Group,
                InputIds = header.InputIds,
            },
        };
    }

    private void Deliver(Claim claim)
    {
        chain.Win(claim);
        Pass(Step.Claimed, claim);
        foreach (var page in state.Outbox.Pages(_output))
        {
            var shipment = new Shipment(connection, page);
            Pass(Step.Sending, claim);
            shipment.Complete();
            context.Counters.ReleasesPublished += page.Count;
            page.ForEach(record => listener.OnRelease(record.Value));
        }

        listener.OnWholeTicks();
        Pass(Step.Published, claim);
        state.Header = state.Header with { Head = chain.Head, Pending = null };
        state.Save(state.Outbox.Clear);
        context.NotePublished(state.Timeline, state.PublishedTicks);
        context.Counters.TicksPublished += state.Timeline.TickOf(claim.To.Ticks) - state.Timeline.TickOf(claim.From.Ticks);
        Pass(Step.Cleared, claim);
    }

    // A claim on no ticks passes no steps.
    private void Pass(Step step, Claim claim)
    {
        if (claim.To > claim.From)
            context.Pass(step);
    }
}
