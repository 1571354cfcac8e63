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
    /// <summary>The next tick, if one is due. Asking says that the observer has taken the one before.</summary>
    ClosedTick? Next();

    /// <summary>Hears that the observer threw at the last tick.</summary>
    void TakeBack();

    /// <summary>From any thread: stops for good, and saves the state if it can go on. Returns whether it did.</summary>
    bool StopAndSave();
}
