using RxPrivacy.Calendars;
using RxPrivacy.Guards;

namespace RxPrivacy.Specs;

/// <summary>What all metrics of a pipeline have in common: the budget, the step and what is protected.</summary>
internal sealed record PipelineSpec
{
    public const double MaxEpsilon = 1e6;

    public required double Epsilon { get; init; }

    public double Delta { get; init; }

    /// <summary>The length of a tick, or null for one step per event.</summary>
    public required Cadence? Tick { get; init; }

    /// <summary>The cap per user, or null when single events are protected.</summary>
    public int? MaxEventsPerUser { get; init; }

    /// <summary>The period of the cap, counted from tick 0, or null for a lifetime cap.</summary>
    public Cadence? CapPeriod { get; init; }

    /// <summary>The ticks as instants. It is needed only where something goes by the calendar.</summary>
    public Timeline? Timeline { get; init; }

    /// <summary>How many ticks there will be, when an end is declared. It guides planning and nothing else.</summary>
    public long? TickCount { get; init; }

    /// <summary>Whether its state is stored as it runs, so that restarts are expected. It too only guides planning.</summary>
    public bool IsStored { get; init; }

    public double Confidence { get; init; } = 0.95;

    /// <summary>Whether the tick or the cap's period goes by the calendar.</summary>
    public bool UsesCalendar => Tick?.Unit is not null || CapPeriod?.Unit is not null;

    /// <summary>The most ticks in one of the cap's periods; a lifetime is one endless period.</summary>
    public long CapPeriodTicks => CapPeriod is { } period ? MostTicksIn(period) : long.MaxValue;

    /// <summary>The cap's periods.</summary>
    public Periods CapPeriods() => UsesCalendar && CapPeriod is { } period ? new(Timeline!, period) : new(CapPeriodTicks);

    /// <summary>The spans after which a total starts again, if it does.</summary>
    public Periods? SpansOf(Decay decay) => decay.StartsAgain is { } unit ? new(Timeline!, new Cadence(unit)) : null;

    /// <summary>The most ticks that a period of some length has.</summary>
    public long MostTicksIn(Cadence period)
    {
        var tick = Tick.GetValueOrDefault();
        if (period.Unit is { } whole && tick.Unit is { } part)
            return whole.MostOverlapped(part);

        var longest = period.Unit is { } unit ? Timeline!.Days.Longest(unit, Timeline.Start) : period.Length;
        return ((longest.Ticks - 1) / tick.Length.Ticks) + 1;
    }

    /// <summary>Throws an <see cref="ArgumentException"/> whose parameter name is the setting at fault.</summary>
    public void Validate()
    {
        Require.That(Epsilon is >= 1e-6 and <= MaxEpsilon, "epsilon", "epsilon must be between 0.000001 and 1,000,000.");
        Require.That(
            Delta is 0 or (>= 1e-100 and <= 0.1),
            "delta",
            "delta must be 0, or between 1e-100 and 0.1. Choose it well below 1 / the number of people.");
        Require.That(Tick is null || Tick.Value.Length > TimeSpan.Zero, "tick", "tick must be longer than zero.");
        Require.That(
            Confidence is >= 0.5 and <= 0.999999,
            "confidence",
            "confidence must be between 0.5 and 0.999999, such as 0.95.");
        if (MaxEventsPerUser is { } cap)
            ValidateCap(cap);
    }

    private void ValidateCap(int cap)
    {
        var isWithinLimit = cap is >= 1 and <= Limits.EventsPerUser;
        Require.That(isWithinLimit, "maxEvents", $"maxEvents must be between 1 and {Limits.EventsPerUser}.");
        Require.That(
            Tick is not null,
            "user",
            "A cap per user needs a clock: with one step per event, the number of releases shows how many events a user had.");
        // Whether a unit of the calendar is a whole number of ticks depends on the date.
        if (CapPeriod is not { Unit: null, Length: var period })
            return;

        var isWholeTicks = period > TimeSpan.Zero && period.Ticks % Tick.Value.Length.Ticks == 0;
        Require.That(isWholeTicks, "per", "per must be a whole number of ticks, and at least one.");
    }
}
