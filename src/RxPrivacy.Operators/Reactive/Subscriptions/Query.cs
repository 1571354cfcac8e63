using System.Reactive.Disposables;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Reactive.Clocks;
using RxPrivacy.Reactive.Schedules;
using RxPrivacy.Reactive.Setup;
using RxPrivacy.Reactive.Ticks;
using RxPrivacy.Specs;

namespace RxPrivacy.Reactive.Subscriptions;

/// <summary>All that an operator was told. It can be subscribed to, or taken apart by a driver with one engine for all.</summary>
internal abstract class Query
{
    public required MetricSpec Spec { get; init; }

    /// <summary>Whether its releases tell windows apart.</summary>
    public bool ListsWindows { get; init; }

    /// <summary>Whether its share was given a name.</summary>
    public abstract bool IsNamed { get; }

    /// <summary>The account that its share belongs to.</summary>
    public abstract BudgetAccount Account { get; }

    /// <summary>The observable that the operator was called on.</summary>
    public abstract object Source { get; }

    /// <summary>Subscribes to the source for what each event offers. It measures nothing, so it charges nothing.</summary>
    public abstract IDisposable Tap(ItemHasher hasher, ISkipLog skips, Action<Contribution> onOffer, Action<Exception> onError);
}

/// <inheritdoc/>
internal sealed class Query<T>(IObservable<T> source, BudgetShare<T> share, Func<Reader<T>> newReader, Func<T, bool>? predicate)
    : Query
{
    public override bool IsNamed => share.IsNamed;

    public override BudgetAccount Account => Pipeline.Account;

    public override object Source => source;

    public PrivacyPipeline<T> Pipeline => share.Pipeline;

    private bool StepsPerEvent => Pipeline.Clock.Kind == StepKind.PerEvent;

    /// <summary>Charges the share and begins to measure, or throws the refusal.</summary>
    public IDisposable Subscribe<TRelease>(Func<ClosedTick, IEnumerable<TRelease>> present, IObserver<TRelease> observer)
    {
        var reader = NewReader();
        Grant? granted = null;
        var subscription = Account.Open(Spec, IsNamed, Pipeline.UnsafeNoise, grant =>
        {
            granted = grant;
            var (engine, ticks) = Begin(grant);
            return new Subscription<TRelease>(engine, ticks, present, observer);
        });
        subscription.Link(Disposable.Create(granted!.OnEnd));
        subscription.StartTimer(Pipeline.Clock.Scheduler, hasUnseenTicks: granted is { IsKept: true, HasState: true });

        // Only now that its share is charged does it touch the source.
        var selectors = new Selectors<T>(Pipeline, Pipeline.Skips, granted.Hasher, reader, predicate);
        subscription.Link(source.SubscribeSafe(new SourceObserver<T, TRelease>(selectors, subscription, StepsPerEvent)));
        return subscription;
    }

    public override IDisposable Tap(ItemHasher hasher, ISkipLog skips, Action<Contribution> onOffer, Action<Exception> onError)
    {
        var selectors = new Selectors<T>(Pipeline, skips, hasher, NewReader(), predicate);
        return source.Subscribe(Offer, onError);

        void Offer(T item)
        {
            var offer = default(Contribution);
            selectors.Offer(item, ref offer);
            onOffer(offer);
        }
    }

    private Reader<T> NewReader() =>
        share.GroupFields is [] ? newReader() : new GroupReader<T>(share.GroupFields, Spec, newReader());

    private (SharedEngine Engine, ITickSource Ticks) Begin(Grant grant)
    {
        var clock = Pipeline.Clock.On(Pipeline.Clock.Grid?.Pinning(grant.PinnedDays));
        var spec = Pipeline.Spec with { Timeline = clock.Grid, IsStored = grant.IsKept };
        var isRecorded = clock.Kind == StepKind.Recorded;
        MetricSpec[] metrics = [grant.Metric];

        // The present tick has been tallied without any key that is added, and so has the whole of a recorded range.
        var leeway = isRecorded ? Leeway.None : Leeway.Lists;
        var engine = grant.HasState
            ? grant.Store.Read(saved =>
                Engine.Restore(spec, metrics, grant.Noise, saved, clock.FirstTick + 1, grant.IsKept, leeway))
            : Engine.Create(spec, metrics, grant.Noise, clock.FirstTick);

        var due = Math.Max(engine.NextTick, grant.Store.Read(StoredTicks.Due));
        var schedule = TickSchedule.Of(clock, due, engine.LatestTime, Pipeline.Skips, engine.UsesCalendar);
        var shared = new SharedEngine(engine, schedule, Pipeline.Skips);
        if (!grant.IsKept)
            return (shared, new UnkeptTicks(shared, grant.Store));

        var unseen = grant.Store.Read(saved => StoredTicks.Unseen(saved, engine));
        return (shared, new KeptTicks(shared, grant.Store, Spec, unseen, isRecorded));
    }
}
