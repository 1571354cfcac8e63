using System.Globalization;
using System.Reactive.Concurrency;
using System.Runtime.CompilerServices;
using RxPrivacy.Calendars;
using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Reactive.Clocks;
using RxPrivacy.Reactive.Setup;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy;

/// <summary>
/// One privacy budget, one clock and one notion of what is protected, shared by any number of operators. All that they
/// release, for as long as they run, is together (ε, δ)-differentially private. Safe to share between threads.
/// </summary>
/// <remarks>Make one for a body of data and keep it. A second pipeline over the same events spends a second budget.</remarks>
/// <typeparam name="T">The type of the events.</typeparam>
public sealed class PrivacyPipeline<T>
{
    private int _shares;

    /// <summary>A pipeline that steps by arrival time.</summary>
    /// <param name="epsilon">The whole budget, from 0.000001 to 1,000,000. Around 1 is strong; above 10 promises little.</param>
    /// <param name="tick">The time between releases.</param>
    /// <param name="scheduler">The clock and its timers; <see cref="DefaultScheduler"/> unless given.</param>
    public PrivacyPipeline(double epsilon, TimeSpan tick, IScheduler? scheduler = null)
        : this(epsilon, StepClock.ArrivalTime<T>(tick, scheduler))
    {
    }

    /// <summary>A pipeline that steps by arrival time, with ticks by the calendar of its <see cref="TimeZone"/>.</summary>
    /// <param name="epsilon">The whole budget, from 0.000001 to 1,000,000. Around 1 is strong; above 10 promises little.</param>
    /// <param name="tick">The time between releases.</param>
    /// <param name="scheduler">The clock and its timers; <see cref="DefaultScheduler"/> unless given.</param>
    [OverloadResolutionPriority(-1)]
    public PrivacyPipeline(double epsilon, CalendarUnit tick, IScheduler? scheduler = null)
        : this(epsilon, StepClock.ArrivalTime<T>(tick, scheduler))
    {
    }

    /// <summary>A pipeline that steps in any of the ways of <see cref="StepClock"/>.</summary>
    /// <param name="epsilon">The whole budget, from 0.000001 to 1,000,000. Around 1 is strong; above 10 promises little.</param>
    /// <param name="clock">How it steps.</param>
    public PrivacyPipeline(double epsilon, StepClock<T> clock)
    {
        ArgumentNullException.ThrowIfNull(clock);
        Clock = clock;
        var grid = clock.Grid;
        Spec = new PipelineSpec { Epsilon = epsilon, Tick = grid?.Tick, Timeline = grid, TickCount = clock.TickCount };
    }

    /// <summary>A pipeline without selectors of its own, on an account that it is handed.</summary>
    internal PrivacyPipeline(PipelineSpec spec, StepClock<T> clock, BudgetAccount account, SkipCounts skips)
    {
        Spec = spec;
        Clock = clock;
        Account = account;
        Skips = skips;
    }

    /// <summary>The whole budget.</summary>
    public double Epsilon => Spec.Epsilon;

    /// <summary>
    /// The chance that the guarantee fails: 0 unless given, and best well below 1 / the number of people. Above 0 the noise
    /// is Gaussian, and histograms can select their own keys.
    /// </summary>
    public double Delta { get => Spec.Delta; init => Spec = Spec with { Delta = value }; }

    /// <summary>How often an interval holds the true value: from 0.5 to 0.999999, and 0.95 unless given.</summary>
    public double Confidence { get => Spec.Confidence; init => Spec = Spec with { Confidence = value }; }

    /// <summary>
    /// The zone whose calendar a <see cref="CalendarUnit"/> goes by; UTC unless given. Ticks of a fixed length whose clock has no
    /// start line up with a midnight there.
    /// </summary>
    public TimeZoneInfo TimeZone
    {
        get => Clock.Grid?.Days.Zone ?? TimeZoneInfo.Utc;
        init
        {
            ArgumentNullException.ThrowIfNull(value);
            Clock = Clock.In(value);
            Spec = Spec with { Timeline = Clock.Grid, TickCount = Clock.TickCount };
        }
    }

    /// <summary>Protects each user's events together. Without it, each single event is protected.</summary>
    public UserCap<T>? User
    {
        get;
        init
        {
            field = value;
            Spec = Spec with { MaxEventsPerUser = value?.MaxEvents, CapPeriod = value?.Period };
        }
    }

    /// <summary>Seeded or absent noise, for tests. With it the pipeline protects nobody.</summary>
    public UnsafeNoise? UnsafeNoise { get; init; }

    /// <summary>A sentence for each end of the clock's range that lies inside a tick, and so makes that one partial.</summary>
    public IReadOnlyList<string> Warnings =>
        Clock.Grid is { } grid ? [.. PartTicks.Explain(grid, Clock.HasStart ? grid.Start : null, grid.End)] : [];

    /// <summary>The fraction of the budget that is spent. With δ = 0, that times <see cref="Epsilon"/> is the ε spent.</summary>
    public double Spent => Account.Spent.ToDouble();

    /// <summary>The fraction of the budget that is left.</summary>
    public double Remaining => (1 - Account.Spent).ToDouble();

    /// <summary>Who spent the budget, in order.</summary>
    public IReadOnlyList<BudgetCharge> Charges =>
        [.. Account.Charges.Select(charge => new BudgetCharge(charge.Name, charge.Share.ToDouble()))];

    /// <summary>
    /// How often an operator skipped an event, by reason. These are exact facts about the data: do not publish them.
    /// </summary>
    public IReadOnlyDictionary<SkipReason, long> Skipped => Skips.Snapshot();

    /// <summary>
    /// The latest exception from a selector or a predicate, for debugging. It may tell of an event: do not publish it.
    /// </summary>
    public Exception? LastSelectorError => Skips.LastFailure;

    /// <summary>
    /// The latest exception that an observer threw at its last notification, as the pipeline was suspended or let go of its
    /// folder. It is kept here and not thrown, because that would lose the state.
    /// </summary>
    public Exception? LastObserverError { get; private set; }

    internal PipelineSpec Spec
    {
        get;
        private init
        {
            value.Validate();
            field = value;
        }
    }

    internal StepClock<T> Clock { get; private init; }

    internal BudgetAccount Account { get; } = new();

    internal SkipCounts Skips { get; } = new();

    /// <summary>
    /// A part of the budget, to give to an operator. Shares add up exactly: three of 1.0 / 3 fit. So do x and 1 − x, because a
    /// share that is too large only by the rounding of doubles is cut to what is left.
    /// </summary>
    /// <param name="fraction">Its fraction of the whole: above 0 and at most 1.</param>
    /// <param name="name">Its name in messages and in saved state. Unless given, shares are numbered as they are made.</param>
    /// <param name="mechanism">How it is measured; <see cref="Mechanism.Auto"/> unless given.</param>
    /// <returns>The share.</returns>
    public BudgetShare<T> Share(double fraction, string? name = null, Mechanism? mechanism = null)
    {
        var isValid = fraction is >= 1e-9 and <= 1;
        Require.That(isValid, nameof(fraction), "A share is a fraction of the whole budget: above 0 and at most 1.");
        var number = Interlocked.Increment(ref _shares);
        var spec = new MetricSpec
        {
            Name = name ?? Succession.NameOfUnnamed(number),
            Kind = default,
            Share = Fraction.FromDouble(fraction),
            Mechanism = mechanism ?? Mechanism.Auto,
        };
        return new(this, spec, isNamed: name is not null, groupFields: []);
    }

    /// <summary>
    /// Stops the pipeline for good, completes its subscriptions, and returns its state and spent budget. There is no way
    /// to save without stopping: going back to an earlier state would measure the ticks since then again.
    /// </summary>
    /// <remarks>
    /// The state is as sensitive as the events. A holistic sum stays charged but cannot go on, and so does an unnamed share
    /// whose subscription had ended. An observer that is busy on another thread is completed when it returns.
    /// </remarks>
    /// <returns>What <see cref="Restore"/> takes.</returns>
    /// <exception cref="PrivacyBudgetException">It is suspended already, or keeps its state in a folder.</exception>
    public byte[] Suspend()
    {
        var state = Account.Suspend(Settings());
        EndSubscriptions();
        return state;
    }

    /// <summary>
    /// Takes over the state and spent budget of a suspended pipeline. A subscription whose share has a saved name then
    /// goes on where that one stopped, at no new charge, and releases the ticks that passed meanwhile. An unnamed share is
    /// known by its settings, and is refused if another has the same.
    /// </summary>
    /// <remarks>
    /// Delete the stored state before you subscribe. Restoring it twice, or feeding the same events again, breaks the guarantee.
    /// </remarks>
    /// <param name="state">What <see cref="Suspend"/> returned.</param>
    /// <exception cref="PrivacyBudgetException">This pipeline's settings are not those of the saved one.</exception>
    /// <exception cref="InvalidDataException">The state is damaged.</exception>
    /// <exception cref="InvalidOperationException">This pipeline is already in use.</exception>
    public void Restore(ReadOnlySpan<byte> state) => Account.Restore(state, Settings());

    /// <inheritdoc cref="BudgetAccount.KeepIn"/>
    internal void KeepIn(IAtomicStore store, bool isEmpty) => Account.KeepIn(store, isEmpty, Settings());

    /// <summary>Tells the observers of stopped subscriptions that their sequences are over, whatever any throws.</summary>
    internal void EndSubscriptions()
    {
        foreach (var subscription in Account.Subscriptions)
        {
            try
            {
                subscription.Deliver();
            }
            catch (Exception failure)
            {
                LastObserverError = failure;
            }
        }
    }

    /// <summary>The same budget and clock, for events of another type.</summary>
    internal PrivacyPipeline<TResult> Retyped<TResult>()
    {
        if (User is not null || Clock.Time is not null)
        {
            throw new InvalidOperationException(
                $"This pipeline reads a time or a user from each {typeof(T).Name}, so its operators must be given those. " +
                "Do the work of the Select in the operator's own selector.");
        }

        var clock = new StepClock<TResult>(Clock.Kind, Clock.Grid, Clock.Scheduler);
        return new(Spec, clock, Account, Skips) { UnsafeNoise = UnsafeNoise };
    }

    private Dictionary<string, string> Settings() => new(FixedSettings.Of(Spec))
    {
        ["clock"] = Clock.Kind == StepKind.ArrivalTime ? "arrival" : "",
        ["start"] = Clock.Grid?.Start.Ticks.ToString(CultureInfo.InvariantCulture) ?? "",
    };
}
