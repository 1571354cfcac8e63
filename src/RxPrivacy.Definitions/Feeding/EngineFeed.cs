using System.Runtime.ExceptionServices;
using RxPrivacy.Calendars;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Definitions.Feeding;

/// <summary>
/// Hands events to the engine, in order, on another thread. The engine mostly waits on memory, so this overlaps with parsing.
/// One batch is filled while the other is emptied. From <see cref="Add"/> until <see cref="Settle"/>, nothing else may use
/// the engine.
/// </summary>
internal sealed class EngineFeed(Engine engine, Timeline timeline)
{
    private const int OffersPerBatch = 32_768;

    // Not the thread pool: the data decides how long a batch takes, and a worker's surveys wait for the pool.
    private readonly TaskFactory _sideThread = new(new SideThread(pause: TimeSpan.FromSeconds(1)));

    private Batch _filling = new(engine.Plans.Count);
    private Batch _other = new(engine.Plans.Count);
    private Task _emptying = Task.CompletedTask;
    private Exception? _failure;
    private int _count;

    /// <summary>Copies an event. It may throw what the engine threw at an earlier one.</summary>
    public void Add(long time, ItemId user, ReadOnlySpan<Contribution> offers)
    {
        _filling.Times[_count] = time;
        _filling.Users[_count] = user;
        offers.CopyTo(_filling.Offers.AsSpan(_count * offers.Length));
        _count++;
        if (_count == _filling.Times.Length)
            HandOver();
    }

    /// <summary>Returns once the engine has every event, or throws what it threw.</summary>
    public void Settle()
    {
        AwaitEmptying();
        var count = _count;
        _count = 0;
        _filling.EmptyInto(engine, timeline, count);
    }

    private void HandOver()
    {
        AwaitEmptying();
        var full = _filling;
        _filling = _other;
        _other = full;
        _count = 0;
        _emptying = _sideThread.StartNew(() => Empty(full));
    }

    // A task needs memory to record a failure. If it were left to record a lack of memory, the process would abort.
    private void Empty(Batch full)
    {
        try
        {
            full.EmptyInto(engine, timeline, full.Times.Length);
        }
        catch (Exception failure)
        {
            _failure = failure;
        }
    }

    private void AwaitEmptying()
    {
        _emptying.GetAwaiter().GetResult();
        if (_failure is not null)
            ExceptionDispatchInfo.Throw(_failure);
    }

    private sealed class Batch(int metrics)
    {
        public long[] Times { get; } = new long[OffersPerBatch / metrics];

        public ItemId[] Users { get; } = new ItemId[OffersPerBatch / metrics];

        public Contribution[] Offers { get; } = new Contribution[OffersPerBatch];

        public void EmptyInto(Engine engine, Timeline timeline, int count)
        {
            for (var first = 0; first < count; first += IdNumbers.MostFetched)
                EmptyInto(engine, timeline, first, Math.Min(IdNumbers.MostFetched, count - first));
        }

        private void EmptyInto(Engine engine, Timeline timeline, int first, int count)
        {
            var width = metrics;
            var times = Times.AsSpan(first, count);
            var users = Users.AsSpan(first, count);
            var offers = Offers.AsSpan(first * width, count * width);
            engine.PrefetchItems(users, offers);
            for (var i = 0; i < times.Length; i++)
                engine.Add(timeline.TickOf(times[i]), times[i], users[i], offers.Slice(i * width, width));
        }
    }
}
