using RxPrivacy.Privacy.Measurement;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// What a metric hands out of the privacy core for one tick.
/// <para>Guarantees: it holds estimates and selected keys alone, so any of it may be published.</para>
/// <para>The caller must: read it before the next tick closes.</para>
/// </summary>
internal abstract record Measured
{
    /// <summary>From a metric with one counter.</summary>
    internal sealed record Sums(Estimate Estimate) : Measured;

    /// <summary>From a histogram that selects its keys: an estimate for each cohort, and the keys in ordinal order.</summary>
    internal sealed record SelectedKeys(Estimate[] Cohorts, KeyPlace[] Keys) : Measured;

    /// <summary>From a distinct count in windows, after some steps.</summary>
    internal sealed record DistinctWindows(long Steps, (Estimate Anchors, Estimate? Changes)[] Windows) : Measured;
}

/// <summary>Where a selected key is counted.</summary>
internal readonly record struct KeyPlace(string Key, int Cohort, int Lane);
