using RxPrivacy.Releases;

namespace RxPrivacy.Reactive.Ticks;

/// <summary>One measured tick.</summary>
/// <param name="Number">Its place on the clock's grid.</param>
/// <param name="Time">The time that its releases bear.</param>
/// <param name="Releases">One for each of the engine's metrics.</param>
internal readonly record struct ClosedTick(long Number, DateTimeOffset Time, MetricRelease[] Releases);

/// <summary>Where a subscription gets the ticks that it may show. One thread at a time asks for them.</summary>
internal interface ITickSource
{
    /// <summary>The next tick, if one is due.</summary>
    ClosedTick? Next();

    /// <summary>Hears that the observer is about to get the last of that tick's releases, of which each group has one.</summary>
    void ReachLastRelease();

    /// <summary>Hears that the observer has returned from the last tick, or has thrown and so not taken it.</summary>
    void Settle(bool isTaken);

    /// <summary>From any thread: stops for good, and saves the state if it can go on. Returns whether it did.</summary>
    bool StopAndSave();
}
