using RxPrivacy.Engines;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Operators.Tests.Privacy.Bounding;

/// <summary>
/// Every way of bringing events to the cap, with saves and restarts at random moments, against sorting them all and counting.
/// </summary>
public sealed class CapOracleTests
{
    private const int Ticks = 12;
    private const int Period = 5;
    private const int Keys = 5;
    private const int TimesPerTick = 100_000;

    private static readonly PipelineSpec Pipeline = new()
    {
        Epsilon = 1,
        Tick = TimeSpan.FromMinutes(1),
        MaxEventsPerUser = 3,
        CapPeriod = TimeSpan.FromMinutes(Period),
    };

    private static readonly MetricCap[] Caps =
        [new(3, null, null, null), new(40, 2, null, null), new(9, 4, 2, null), new(30, null, null, 25), new(500, 90, 3, 900)];

    private static readonly MetricSpec[] Metrics = [.. Caps.Select((cap, place) => new MetricSpec
    {
        Name = $"m{place}",
        Kind = MetricKind.Histogram,
        KeyCount = Keys,
        Bounds = (-10, 10),
        Decay = Decay.Window(1),
        Share = new(1, Caps.Length),
        Cap = cap,
    })];

    private readonly MemoryStore _store = new();
    private Engine _engine = Engine.Create(Pipeline, Metrics, NoiseSource.UnsafeNone());

    public static TheoryData<int, int> SeedsAndUsers => new() { { 1, 1 }, { 2, 7 }, { 3, 300 }, { 4, 300 }, { 5, 5000 } };

    [Theory]
    [MemberData(nameof(SeedsAndUsers))]
    public void EventsInNoOrder_WithTies(int seed, int users)
    {
        var random = new Random(seed);
        var events = Generate(random, users, instantsPerTick: 40);
        var byArrival = events.ToLookup(e => Math.Max(0, e.Tick - random.Next(7)));

        Check(events, tick =>
        {
            foreach (var e in byArrival[tick])
            {
                _engine.Add(e.Tick, e.Time, e.User, e.Offers);
                SaveNowAndThen(random);
            }
        });
    }

    [Theory]
    [MemberData(nameof(SeedsAndUsers))]
    public void EventsInOrder_OfWhichSomeComeBeforeTheLastTickIsClosed(int seed, int users)
    {
        var random = new Random(seed);
        var events = Generate(random, users, TimesPerTick).DistinctBy(e => e.Time).OrderBy(e => e.Time).ToList();
        var unread = new Queue<Event>(events);

        Check(events, tick =>
        {
            var closesAt = ((tick + 1) * TimesPerTick) + (random.Next(3) * random.Next(TimesPerTick));
            while (unread.TryPeek(out var e) && e.Time < closesAt)
            {
                _engine.AddInOrder(e.Tick, e.Time, e.User, unread.Dequeue().Offers);
                SaveNowAndThen(random);
            }
        });
    }

    [Theory]
    [MemberData(nameof(SeedsAndUsers))]
    public void EventsThatAreDecidedOnBetweenTwoInstants(int seed, int users)
    {
        var random = new Random(seed);
        var events = Generate(random, users, instantsPerTick: 40);

        Check(events, tick =>
        {
            foreach (var instant in events.Where(e => e.Tick == tick).GroupBy(e => e.Time).OrderBy(instant => instant.Key))
            {
                foreach (var e in instant)
                {
                    _engine.Add(e.Tick, e.Time, e.User, e.Offers);
                    SaveNowAndThen(random);
                }

                if (random.Next(4) == 0)
                    _engine.DecideWaiting();
            }
        });
    }

    // A few users have most of the events. Their ids differ in one half or the other.
    private static List<Event> Generate(Random random, int users, int instantsPerTick)
    {
        return [.. Enumerable.Range(0, 15_000).Select(_ => Draw())];

        Event Draw()
        {
            var user = (ulong)(users * Math.Pow(random.NextDouble(), 3));
            var time = (random.Next(Ticks) * TimesPerTick) + random.Next(instantsPerTick);
            return new(time, new((user / 2) << 8, user % 2), [.. Caps.Select(_ => Offer())]);
        }

        Contribution Offer() => new() { Present = random.Next(4) > 0, Bin = random.Next(Keys), Value = random.Next(-12, 13) };
    }

    private static (double[,] Sums, long LeftOut) Oracle(List<Event> events, int metric)
    {
        var cap = Caps[metric];
        var sums = new double[Ticks, Keys];
        var leftOut = 0L;
        foreach (var unit in events.Where(e => e.Offers[metric].Present).GroupBy(e => (e.User, e.Tick / Period)))
        {
            var order = Comparer<HeldEvent>.Create((one, other) => HeldEvent.Compare(unit.Key.User, one, other));
            var left = cap.MaxTotal ?? double.PositiveInfinity;
            List<int> taken = [];
            foreach (var e in unit.OrderBy(e => new HeldEvent(e.Time, metric, e.Offers[metric]), order))
            {
                var offer = e.Offers[metric];
                var inKey = taken.Count(key => key == offer.Bin);
                var hasNoRoomForKey = inKey == cap.MaxPerKey || (inKey == 0 && taken.Distinct().Count() == cap.MaxKeys);
                if (taken.Count == cap.MaxEvents || left == 0 || hasNoRoomForKey)
                {
                    leftOut++;
                    continue;
                }

                var value = Math.Clamp(Math.Clamp(offer.Value, -10, 10), -left, left);
                left -= Math.Abs(value);
                taken.Add(offer.Bin);
                sums[e.Tick, offer.Bin] += value;
            }
        }

        return (sums, leftOut);
    }

    private void Check(List<Event> events, Action<int> feedBeforeClosing)
    {
        var expected = Caps.Select((_, metric) => Oracle(events, metric)).ToList();
        for (var tick = 0; tick < Ticks; tick++)
        {
            feedBeforeClosing(tick);
            foreach (var (metric, release) in _engine.Close().Index())
            {
                for (var key = 0; key < Keys; key++)
                    Assert.Equal(expected[metric].Sums[tick, key], release[key].Value, tolerance: 1e-5);
            }
        }

        Assert.Equal(expected.Select(metric => metric.LeftOut), Caps.Select((_, metric) => _engine.EventsLeftOutOf(metric)));
    }

    private void SaveNowAndThen(Random random)
    {
        if (random.Next(200) > 0)
            return;

        _engine.Save(_store);
        if (random.Next(3) == 0)
            _engine = Engine.Restore(Pipeline, Metrics, NoiseSource.UnsafeNone(), _store, newFrom: 0);
    }

    private sealed record Event(int Time, ItemId User, Contribution[] Offers)
    {
        public int Tick => Time / TimesPerTick;
    }
}
