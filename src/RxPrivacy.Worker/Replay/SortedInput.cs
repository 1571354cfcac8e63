using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Feeding;
using RxPrivacy.Engines;
using RxPrivacy.Worker.Sorting;

namespace RxPrivacy.Worker.Replay;

/// <summary>
/// Gives an engine with a cap its events in order of time, one tick at a time. The cap then need hold only a few of them, where
/// it would hold the whole input.
/// </summary>
internal sealed class SortedInput(Engine engine, Timeline timeline, EventSorter sorter)
{
    private const int EventsPerDecision = 1 << 15;

    private readonly EngineFeed _feed = new(engine, timeline);
    private readonly DecodedEvent _event = new(engine.Plans.Count);

    /// <summary>Hands over all events of the engine's next tick.</summary>
    public void FeedNextTick()
    {
        var tick = engine.NextTick;
        var waiting = 0;
        while (sorter.NextTime is { } time && timeline.TickOf(time) == tick)
        {
            // Events of one instant are ordered by their content, so the cap must see them together.
            if (waiting >= EventsPerDecision && time > _event.Time)
            {
                _feed.Settle();
                engine.DecideWaiting();
                waiting = 0;
            }

            sorter.Take(_event);
            _feed.Add(time, _event.User, _event.Contributions);
            waiting++;
        }

        _feed.Settle();
    }
}
