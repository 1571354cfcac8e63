using RxPrivacy.Specs;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>What a pipeline protects.</summary>
public enum Unit
{
    AddedEvent,
    ReplacedEvent,
    User,
    UserInPeriod,
}

/// <summary>Makes neighbouring streams: all short ones, or long ones at random.</summary>
internal static class Neighbours
{
    public const int Cap = 2;
    public const int Period = 2;

    /// <summary>Short streams have their events in this many ticks.</summary>
    public const int ShortTicks = 4;

    public static PipelineSpec Pipeline(Unit unit, double delta, int period = Period) => new()
    {
        Epsilon = 0.7,
        Delta = delta,
        Tick = unit == Unit.ReplacedEvent ? null : TimeSpan.FromSeconds(1),
        MaxEventsPerUser = unit is Unit.User or Unit.UserInPeriod ? Cap : null,
        CapPeriod = unit == Unit.UserInPeriod ? TimeSpan.FromSeconds(period) : null,
    };

    /// <summary>Runs each short stream of two symbols once, and returns the results of every pair of neighbours.</summary>
    public static IEnumerable<(T, T)> AllShort<T>(Unit unit, Func<Event[], T> run)
    {
        // A stream picks one choice for each protected unit. The first choice is to offer nothing.
        var slots = Slots(unit);
        IEnumerable<Event[]> streams = [[]];
        foreach (var choices in slots)
            streams = choices.SelectMany(choice => streams.Select(stream => (Event[])[.. stream, .. choice])).ToArray();

        var results = streams.Select(run).ToArray();
        var stride = 1;
        foreach (var choices in slots)
        {
            for (var stream = 0; stream < results.Length; stream++)
            {
                var choice = stream / stride % choices.Length;
                for (var other = 0; other < (unit == Unit.ReplacedEvent ? choice : Math.Min(choice, 1)); other++)
                    yield return (results[stream], results[stream - ((choice - other) * stride)]);
            }

            stride *= choices.Length;
        }
    }

    /// <summary>Two neighbours, each in an order of arrival of its own. Users have more events than the cap allows.</summary>
    public static (Event[] One, Event[] Other) RandomLong(Unit unit, Random random, int symbols, int ticks, int period)
    {
        var clock = 0;
        int Symbol() => random.Next(Event.Rejected, symbols);
        int Time() => (random.Next(4) << 16) + clock++;
        Event[] Draw(int count, int from, int to, Func<int> user) =>
            [.. Enumerable.Range(0, count).Select(_ => new Event(random.Next(from, to), Symbol(), user(), Time()))];

        Event[] shared = unit == Unit.ReplacedEvent
            ? [.. Enumerable.Range(0, ticks).Select(step => new Event(step, random.Next(8) == 0 ? Symbol() : Event.Rejected))]
            : Draw(random.Next(ticks / 2), 0, ticks, () => random.Next(1 + (ticks / 20)));
        var at = random.Next(ticks);
        var periodStart = at / period * period;
        var (from, to) = unit == Unit.UserInPeriod ? (periodStart, Math.Min(ticks, periodStart + period)) : (0, ticks);
        bool IsOfOtherUnit(Event e) => e.User != 0 || e.Tick < from || e.Tick >= to;
        Event[] one = unit is Unit.User or Unit.UserInPeriod ? [.. shared.Where(IsOfOtherUnit)] : shared;
        Event[] other = unit switch
        {
            Unit.AddedEvent => [.. one, .. Draw(1, 0, ticks, () => 0)],
            Unit.ReplacedEvent => [.. one.Select(e => e.Tick == at ? e with { Symbol = Symbol() } : e)],
            _ => [.. one, .. Draw(random.Next(1, 4 * Cap), from, to, () => 0)],
        };
        random.Shuffle(one);
        random.Shuffle(other);
        return (one, other);
    }

    private static Event[][][] Slots(Unit unit) => unit switch
    {
        Unit.AddedEvent => [.. Possible(0, 0, ShortTicks).Select(e => (Event[][])[[], [e]])],
        Unit.ReplacedEvent => [.. Enumerable.Range(0, ShortTicks).Select(Replacements)],
        Unit.User => [Bags(Possible(0, 0, ShortTicks - 1), Cap + 1), Bags(Possible(1, ShortTicks - 1, ShortTicks), Cap)],
        _ =>
        [
            Bags(Possible(0, 0, Period), Cap + 1),
            Bags(Possible(0, Period, Period + 1), Cap),
            Bags(Possible(1, Period + 1, Period + 2), 1),
        ],
    };

    private static Event[][] Replacements(int step) => [[new(step, Event.Rejected)], [new(step, 0)], [new(step, 1)]];

    // Latest first, so that events arrive out of order.
    private static Event[] Possible(int user, int from, int to) =>
        [.. Enumerable.Range(2 * from, 2 * (to - from)).Reverse().Select(i => new Event(i / 2, i % 2, user, Time: i))];

    // Every multiset of at most this size, the empty one first.
    public static Event[][] Bags(Event[] events, int size) => size == 0
        ? [[]]
        : [[], .. events.SelectMany((first, i) => Bags(events[i..], size - 1).Select(rest => (Event[])[first, .. rest]))];
}
