using System.Reactive.Concurrency;
using System.Runtime.CompilerServices;
using RxPrivacy.Calendars;

namespace RxPrivacy.Reactive.Clocks;

/// <summary>
/// Says which tick a scheduler is in. Reading the wall clock costs more than all else that an event does, so for Rx's own
/// real-time schedulers the answer is kept while the system's cheap, coarse counter shows that the tick is far from its end.
/// </summary>
internal struct TickWatch(Timeline grid, IScheduler scheduler)
{
    // Above the counter's resolution, which is 16 ms at worst.
    private const long MarginMilliseconds = 40;

    // The wall clock can be set, so it is read at least this often.
    private const long LongestKeptMilliseconds = 1000;

    private readonly bool _isRealTime =
        scheduler is DefaultScheduler or TaskPoolScheduler or ThreadPoolScheduler or NewThreadScheduler or EventLoopScheduler;

    // The last answer, and the reading of the coarse counter up to which it holds.
    private long _tick;
    private long _goodUntil = long.MinValue;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Current() => _isRealTime && Environment.TickCount64 < _goodUntil ? _tick : Read();

    private long Read()
    {
        var counter = _isRealTime ? Environment.TickCount64 : 0;
        var now = scheduler.Now;
        _tick = grid.TickOf(now.UtcTicks);

        var millisecondsLeft = (long)(grid.EndOf(_tick) - now.UtcDateTime).TotalMilliseconds;
        _goodUntil = counter + Math.Min(LongestKeptMilliseconds, millisecondsLeft) - MarginMilliseconds;
        return _tick;
    }
}
