using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Kafka.Durability;
using RxPrivacy.Kafka.Input;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Releasing;

/// <summary>
/// Decides which events reach the engine. That depends on an event's own time and offset, and on the surveys that its
/// cursor has had. It looks at no clock, so the moment at which the event is read makes no difference.
/// </summary>
internal sealed class Admission(DurableState state, Newcomers newcomers, PipelineCounters counters) : IEventSink
{
    private readonly long _start = state.Timeline.Start.Ticks;

    // This need not move: a tick closes only once every cursor's promise has passed it, and the promise keeps its events out.
    private readonly long _firstOpen = state.Timeline.StartOf(state.Engine.NextTick).Ticks;

    public void Accept(Cursor cursor, long time, ItemId user, ReadOnlySpan<Contribution> contributions)
    {
        if (time < _firstOpen || time < cursor.Promised)
        {
            counters.Rejections.Add(time < _start ? RejectionCause.BeforeStart : RejectionCause.Late);
        }
        else if (time >= cursor.Horizon)
        {
            counters.Rejections.Add(RejectionCause.TooFarAhead);
        }
        else
        {
            state.Feed.Add(time, user, newcomers.Screen(cursor, contributions));
            counters.EventsAccepted++;
        }
    }
}
