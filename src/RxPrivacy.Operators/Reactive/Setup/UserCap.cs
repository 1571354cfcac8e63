using System.Runtime.CompilerServices;
using RxPrivacy.Calendars;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy;

/// <summary>Makes a <see cref="UserCap{T}"/>.</summary>
public static class UserCap
{
    /// <summary>
    /// Protects all of a user's events together. Of the events that a metric would use, only each user's earliest count, up
    /// to the cap, and the noise grows in proportion to it. An event with no user is skipped.
    /// </summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <typeparam name="TUser">A string, a number, a <see cref="Guid"/>, a date, an enum or a tuple of those.</typeparam>
    /// <param name="user">Whose event it is, or null.</param>
    /// <param name="maxEvents">
    /// How many of a user's events count in each metric, from 1 to 1,000,000. <see cref="BudgetShare{T}.Capped"/> gives a metric
    /// limits of its own.
    /// </param>
    /// <param name="per">
    /// A whole number of ticks, counted from the clock's start. The cap and the guarantee then hold for each such period
    /// on its own. Unless it is given, both hold for a user's whole life.
    /// </param>
    /// <returns>The cap, for <see cref="PrivacyPipeline{T}.User"/>.</returns>
    public static UserCap<T> Of<T, TUser>(Func<T, TUser> user, int maxEvents, TimeSpan? per = null) =>
        WithPeriod(user, maxEvents, per);

    /// <summary>The same, for each day, week, month or year of the pipeline's time zone.</summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <typeparam name="TUser">A string, a number, a <see cref="Guid"/>, a date, an enum or a tuple of those.</typeparam>
    /// <param name="user">Whose event it is, or null.</param>
    /// <param name="maxEvents">How many of a user's events count in each metric, from 1 to 1,000,000.</param>
    /// <param name="per">The period. Each must be a whole number of ticks, or a subscription is refused with the date.</param>
    /// <returns>The cap, for <see cref="PrivacyPipeline{T}.User"/>.</returns>
    [OverloadResolutionPriority(-1)]
    public static UserCap<T> Of<T, TUser>(Func<T, TUser> user, int maxEvents, CalendarUnit per) =>
        WithPeriod(user, maxEvents, new Cadence(per.Checked(nameof(per))));

    private static UserCap<T> WithPeriod<T, TUser>(Func<T, TUser> user, int maxEvents, Cadence? per)
    {
        ArgumentNullException.ThrowIfNull(user);
        ItemIds.RequireSupported<TUser>(nameof(user));
        return new(Identify, maxEvents, per);

        ItemId? Identify(T item, ItemHasher hasher) => ItemIds.TryHash(hasher, user(item), out var id) ? id : null;
    }
}

/// <summary>A cap on each user's events. <see cref="UserCap"/> makes one.</summary>
/// <typeparam name="T">The type of the events.</typeparam>
public sealed class UserCap<T>
{
    internal UserCap(Func<T, ItemHasher, ItemId?> identify, int maxEvents, Cadence? per)
    {
        Identify = identify;
        MaxEvents = maxEvents;
        Period = per;
    }

    /// <summary>How many of a user's events count in each metric that has no limit of its own.</summary>
    public int MaxEvents { get; }

    /// <summary>The period of the cap, or null for a user's whole life. Of a <see cref="PerUnit"/>, its mean length.</summary>
    public TimeSpan? Per => Period?.Length;

    /// <summary>The period of the cap, if it goes by the calendar.</summary>
    public CalendarUnit? PerUnit => Period?.Unit;

    internal Cadence? Period { get; }

    internal Func<T, ItemHasher, ItemId?> Identify { get; }
}
