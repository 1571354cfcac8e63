using RxPrivacy.Privacy.Measurement;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// What a metric hands out of the privacy core for one tick.
/// <para>Guarantees: it holds estimates and selected keys alone, so any of it may be published.</para>
/// <para>The caller must: read it before the next tick closes.</para>
/// </summary>
internal abstract record Measured
{
    /// <summary>From a metric with one counter.</summary>
    internal sealed record Sums(Estimate Estimate) : Measured;

    /// <summary>From a metric that selects keys or groups: what each cohort measured, and the keys in ordinal order.</summary>
    internal sealed record Selected(Measured[] Cohorts, KeyPlace[] Keys) : Measured;

    /// <summary>From a distinct count in windows. Each estimate has a lane for each cell.</summary>
    internal sealed record DistinctWindows((Estimate Anchors, Estimate? Changes)[] Windows) : Measured;
}

/// <summary>Where a selected key is counted: in which cohort, and as which of its keys.</summary>
internal readonly record struct KeyPlace(string Key, int Cohort, int Index);
