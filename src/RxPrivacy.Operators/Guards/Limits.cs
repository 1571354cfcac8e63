namespace RxPrivacy.Guards;

/// <summary>
/// The stated limits. A setting past one is refused before any data is read. Data past one stops the pipeline,
/// because evicting anything would let one event change how another is treated.
/// </summary>
internal static class Limits
{
    /// <summary>The groups and keys of one metric, listed or selected. Each key in each group counts.</summary>
    public const int Keys = 1_000_000;

    /// <summary>The fields that one metric is broken down by.</summary>
    public const int GroupFields = 8;

    /// <summary>The numbers that one metric measures in a tick: groups × bins.</summary>
    public const int Lanes = 1 << 24;

    /// <summary>The characters of an unlisted key or group. An event with a longer one is a bad event.</summary>
    public const int KeyLength = 1024;

    /// <summary>The ticks of a window.</summary>
    public const int WindowTicks = 1 << 24;

    /// <summary>The ticks of a decay function of the user's own.</summary>
    public const int CustomTicks = 1 << 20;

    /// <summary>The windows of one metric, and the ranks of one.</summary>
    public const int Views = 64;

    /// <summary>Ticks remembered × keys in one metric.</summary>
    public const long Cells = 1L << 28;

    /// <summary>The ticks that hold events and are not yet closed.</summary>
    public const int OpenTicks = 10_000_000;

    /// <summary>The entries of one table: distinct items, users, candidate keys, or events waiting for a holistic sum.</summary>
    public const int Items = 100_000_000;

    /// <summary>The events of one open tick that wait for the cap.</summary>
    public const int WaitingEvents = 1_000_000_000;

    /// <summary>The largest cap per user.</summary>
    public const int EventsPerUser = 1_000_000;

    /// <summary>One user's events in one open tick that wait for a limit on keys or groups to decide on them.</summary>
    public const int UndecidedEvents = 1_000_000;

    /// <summary>Stops the pipeline when a count has passed its limit.</summary>
    public static void Enforce(long count, long limit, string what)
    {
        if (count > limit)
            Stop(limit, what);
    }

    // Kept apart so that the check, which runs for each event, is small enough to be inlined.
    private static void Stop(long limit, string what)
    {
        var reached = FormattableString.Invariant($"The pipeline stopped at its limit of {limit:N0} {what}.");
        throw new PrivacyLimitException($"{reached} Nothing is evicted, because that would break the privacy guarantee.");
    }
}
