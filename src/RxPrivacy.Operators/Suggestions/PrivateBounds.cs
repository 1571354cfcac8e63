using RxPrivacy.Calendars;
using RxPrivacy.Guards;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Privacy.Voting;
using RxPrivacy.Readouts;

namespace RxPrivacy;

/// <summary>
/// Finds bounds and a cap in recorded events, privately. Each call spends its ε anew, and that adds to the ε of any pipeline
/// over the same events.
/// </summary>
/// <remarks>
/// An event whose user is null or throws is left out. One whose value is not finite or throws is left out for that value only.
/// </remarks>
public static class PrivateBounds
{
    /// <summary>Suggests a cap, and bounds for each value. A user has one vote on each, however many events they have.</summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <typeparam name="TUser">A string, a number, a <see cref="Guid"/>, a date, an enum or a tuple of those.</typeparam>
    /// <param name="events">The events, in any order. They are read once.</param>
    /// <param name="epsilon">The budget, from 10⁻⁶ to 10⁶. The cap and each value get an equal part.</param>
    /// <param name="user">
    /// What is protected: the user or, for a cap per fixed period, a tuple of the user and the period. Count the periods from the
    /// pipeline's start, or each of its own lies in two, and is protected at twice this ε.
    /// </param>
    /// <param name="values">The numbers to find bounds for. The list may be empty.</param>
    /// <param name="unsafeNoise">For tests only.</param>
    /// <param name="findsCap">False if the cap is known, so that the values get all of the budget.</param>
    /// <returns>The suggestions.</returns>
    /// <exception cref="PrivacyLimitException">There are too many users to hold.</exception>
    public static SuggestedBounds Suggest<T, TUser>(
        IEnumerable<T> events,
        double epsilon,
        Func<T, TUser> user,
        IEnumerable<Func<T, double>> values,
        UnsafeNoise? unsafeNoise = null,
        bool findsCap = true)
    {
        ArgumentNullException.ThrowIfNull(user);
        ItemIds.RequireSupported<TUser>(nameof(user));
        return Run(events, epsilon, item => IdOf(user(item)), values, unsafeNoise, findsCap);
    }

    /// <summary>The same for a cap per day, week, month or year. A user has one vote in each.</summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <typeparam name="TUser">A string, a number, a <see cref="Guid"/>, a date, an enum or a tuple of those.</typeparam>
    /// <param name="events">The events, in any order. They are read once.</param>
    /// <param name="epsilon">The budget, from 10⁻⁶ to 10⁶. The cap and each value get an equal part.</param>
    /// <param name="user">Whose event it is.</param>
    /// <param name="time">An event's time.</param>
    /// <param name="per">The period of the pipeline's cap.</param>
    /// <param name="timeZone">The pipeline's zone.</param>
    /// <param name="values">The numbers to find bounds for. The list may be empty.</param>
    /// <param name="unsafeNoise">For tests only.</param>
    /// <param name="findsCap">False if the cap is known, so that the values get all of the budget.</param>
    /// <returns>The suggestions.</returns>
    /// <exception cref="PrivacyLimitException">There are too many users to hold.</exception>
    public static SuggestedBounds Suggest<T, TUser>(
        IEnumerable<T> events,
        double epsilon,
        Func<T, TUser> user,
        Func<T, DateTimeOffset> time,
        CalendarUnit per,
        TimeZoneInfo timeZone,
        IEnumerable<Func<T, double>> values,
        UnsafeNoise? unsafeNoise = null,
        bool findsCap = true)
    {
        ArgumentNullException.ThrowIfNull(user);
        ArgumentNullException.ThrowIfNull(time);
        ArgumentNullException.ThrowIfNull(timeZone);
        ItemIds.RequireSupported<TUser>(nameof(user));
        var unit = per.Checked(nameof(per));
        var days = new LocalDays(timeZone);
        return Run(events, epsilon, PeriodOfUser, values, unsafeNoise, findsCap);

        ItemId? PeriodOfUser(T item)
        {
            var period = unit.NumberOf(days.DayOf(time(item).UtcTicks));
            return IdOf(user(item)) is { } id ? Ballot.Hasher.Hash(id, new ItemId((ulong)period, 0)) : null;
        }
    }

    /// <summary>Suggests bounds for each value. Single events are protected, and each has one vote.</summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="events">The events, in any order. They are read once.</param>
    /// <param name="epsilon">The budget, from 10⁻⁶ to 10⁶. Each value gets an equal part.</param>
    /// <param name="values">The numbers to find bounds for.</param>
    /// <param name="unsafeNoise">For tests only.</param>
    /// <returns>The suggestions.</returns>
    public static SuggestedBounds Suggest<T>(
        IEnumerable<T> events, double epsilon, IEnumerable<Func<T, double>> values, UnsafeNoise? unsafeNoise = null) =>
        Run(events, epsilon, unitOf: null, values, unsafeNoise, findsCap: false);

    private static ItemId? IdOf<TUser>(TUser user) => ItemIds.TryHash(Ballot.Hasher, user, out var id) ? id : null;

    private static SuggestedBounds Run<T>(
        IEnumerable<T> events,
        double epsilon,
        Func<T, ItemId?>? unitOf,
        IEnumerable<Func<T, double>> values,
        UnsafeNoise? noise,
        bool findsCap)
    {
        ArgumentNullException.ThrowIfNull(events);
        ArgumentNullException.ThrowIfNull(values);
        Func<T, double>[] selectors = [.. values];
        Require.That(Array.TrueForAll(selectors, selector => selector is not null), nameof(values), "values holds a null.");

        var ballot = new Ballot(epsilon, selectors.Length, asksEvents: findsCap);
        var skipped = 0L;
        foreach (var item in events)
        {
            if (!Add(ballot, item, unitOf, selectors))
                skipped++;
        }

        var votes = ballot.Measure(noise?.SourceFor(0) ?? NoiseSource.Secure());
        var maxEvents = votes.Events is null ? null : (int?)new VoteReadout(votes.Events).Range()?.High;
        return new(maxEvents, [.. votes.Values.Select(BoundsOf)], skipped);
    }

    // False if any part of the event was left out.
    private static bool Add<T>(Ballot ballot, T item, Func<T, ItemId?>? unitOf, Func<T, double>[] selectors)
    {
        ItemId? unit = null;
        if (unitOf is not null)
        {
            unit = Try(unitOf, item, otherwise: null);
            if (unit is null)
                return false;

            if (ballot.AsksEvents)
                ballot.AddEvent(unit.Value, metric: 0);
        }

        var isWhole = true;
        for (var question = 0; question < selectors.Length; question++)
        {
            var value = Try(selectors[question], item, otherwise: double.NaN);
            ballot.AddValue(question, unit, value);
            isWhole &= double.IsFinite(value);
        }

        return isWhole;
    }

    // If an exception got out, one event would decide whether there is a result at all.
    private static TResult Try<T, TResult>(Func<T, TResult> selector, T item, TResult otherwise)
    {
        try
        {
            return selector(item);
        }
        catch (Exception)
        {
            return otherwise;
        }
    }

    private static (double Min, double Max)? BoundsOf(NoisedVotes votes)
    {
        if (new VoteReadout(votes).Range() is not var (low, high))
            return null;

        var areUsable = low < high && double.IsFinite(low) && double.IsFinite(high);
        return areUsable ? (low, high) : null;
    }
}
