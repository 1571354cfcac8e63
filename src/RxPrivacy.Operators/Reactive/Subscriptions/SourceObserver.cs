using System.Runtime.CompilerServices;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Reactive.Ticks;

namespace RxPrivacy.Reactive.Subscriptions;

/// <summary>The source's side of the Rx contract: it runs the selectors on each event, and hands that to the engine.</summary>
internal sealed class SourceObserver<T, TRelease>(
    Selectors<T> selectors, Subscription<TRelease> subscription, bool stepsPerEvent) : IObserver<T>
{
    private readonly SharedEngine _engine = subscription.Engine;

    // Compiled by itself. Inlined into a source's code, it would use up the budget for inlining all that it calls.
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void OnNext(T value)
    {
        if (selectors.ReadsPlace)
            PlaceAndTake(value);
        else
            Take(value, time: 0, user: default);
    }

    public void OnError(Exception error) => subscription.End(error);

    public void OnCompleted() => subscription.End(error: null);

    // Kept out of OnNext, so that an event without a time or a user pays nothing for the room that those take.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void PlaceAndTake(T value)
    {
        if (selectors.TryPlace(value, out var time, out var user))
            Take(value, time, user);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Take(T value, long time, ItemId user)
    {
        var offer = default(Contribution);
        selectors.Offer(value, ref offer);
        _engine.Take(time, user, new ReadOnlySpan<Contribution>(in offer));

        // Under a clock an event brings no release about. It can only end the sequence, at a limit.
        if (stepsPerEvent || _engine.HasFailed)
            subscription.Deliver();
    }
}
