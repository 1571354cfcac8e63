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
        if (!selectors.Place(value, out var time, out var user))
            return;

        var offer = default(Contribution);
        selectors.Offer(value, ref offer);
        _engine.Take(time, user, new ReadOnlySpan<Contribution>(in offer));

        // Under a clock an event brings no release about. It can only end the sequence, at a limit.
        if (stepsPerEvent || _engine.HasFailed)
            subscription.Deliver();
    }

    public void OnError(Exception error) => subscription.End(error);

    public void OnCompleted() => subscription.End(error: null);
}
