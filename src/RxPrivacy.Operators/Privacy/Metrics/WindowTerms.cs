using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Measurement;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// The two measurements of distinct items in a window of W ticks (Ghazi, Kumar, Manurangsi and Nelson, 2023): the count at
/// every W-th tick, which is an anchor, and its changes from tick to tick.
/// <para>Guarantees: the two together keep to the allowance. One event raises the count by 1 on a single run of at most W
/// ticks. That run holds at most one anchor, and it has two ends, so one change rises and one falls.</para>
/// <para>The caller must: choose the anchors' part from public facts alone.</para>
/// </summary>
internal readonly record struct WindowTerms(Terms Anchors, Terms Changes)
{
    /// <summary>The parts into which the allowance is cut.</summary>
    public const long Whole = 1000;

    public static WindowTerms Split(Allowance allowance, int eventsPerUnit, long anchorPart)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(anchorPart, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(anchorPart, Whole);
        var anchors = new Terms(allowance * new Fraction(anchorPart, Whole), Sensitivity.Single * eventsPerUnit);
        var changes = new Terms(allowance * new Fraction(Whole - anchorPart, Whole), Sensitivity.Move * eventsPerUnit);
        return new(anchors, changes);
    }
}

/// <summary>What planning gives the core for one window.</summary>
/// <param name="AnchorPart">The anchors' part of the allowance, out of <see cref="WindowTerms.Whole"/>.</param>
/// <param name="Anchors">How the anchors are measured.</param>
/// <param name="Changes">How the changes are; null when every tick is an anchor.</param>
internal sealed record WindowCounters(long AnchorPart, ICounterPlan Anchors, ICounterPlan? Changes);
