using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// The two measurements of distinct items in a window of W ticks (Ghazi, Kumar, Manurangsi and Nelson, 2023): the count at
/// every W-th tick, which is an anchor, and its changes from tick to tick.
/// <para>Guarantees: the two together keep to the allowance, under the sensitivities of
/// <see cref="Sensitivities.OfWindow"/>.</para>
/// <para>The caller must: choose the anchors' part from public facts alone.</para>
/// </summary>
internal readonly record struct WindowTerms(Terms Anchors, Terms Changes)
{
    /// <summary>The parts into which the allowance is cut.</summary>
    public const long Whole = 1000;

    public static WindowTerms Split(Allowance allowance, (Sensitivity Anchors, Sensitivity Changes) sensitivity, long anchorPart)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(anchorPart, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(anchorPart, Whole);
        var anchors = new Terms(allowance * new Fraction(anchorPart, Whole), sensitivity.Anchors);
        var changes = new Terms(allowance * new Fraction(Whole - anchorPart, Whole), sensitivity.Changes);
        return new(anchors, changes);
    }

    /// <summary>A window, its terms, and the counters that were planned for those.</summary>
    internal sealed record Planned(long Length, WindowTerms Terms, WindowCounters Counters)
    {
        public Counter StartAnchors(int cells, NoiseSource noise) => Terms.Anchors.Start(Counters.Anchors, cells, noise);

        public Counter? StartChanges(int cells, NoiseSource noise) =>
            Counters.Changes is { } plan ? Terms.Changes.Start(plan, cells, noise) : null;
    }
}

/// <summary>What planning gives the core for one window.</summary>
/// <param name="AnchorPart">The anchors' part of the allowance, out of <see cref="WindowTerms.Whole"/>.</param>
/// <param name="Anchors">How the anchors are measured.</param>
/// <param name="Changes">How the changes are; null when every tick is an anchor.</param>
internal sealed record WindowCounters(long AnchorPart, ICounterPlan Anchors, ICounterPlan? Changes)
{
    /// <summary>About how many numbers each cell comes to hold.</summary>
    public long Remembered => Anchors.Remembered + (Changes?.Remembered ?? 0);
}
