using RxPrivacy.Numerics;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// How far one protected unit can move a metric's exact integers. With ticks, a unit is added or removed: one event, or as many
/// as the cap admits. With one step per event, it is one event replaced by another.
/// <para>Guarantees: each bound holds for all streams, of any length.</para>
/// <para>The caller must: apply the cap, and feed the integers as the bound that it uses describes.</para>
/// </summary>
/// <param name="L1">A bound on the sum of the absolute changes, over all ticks and lanes.</param>
/// <param name="L2Squared">
/// A bound on the sum of the squared changes after each lane is convolved with any non-negative kernel of length 1 in ℓ2.
/// </param>
internal readonly record struct Sensitivity(Fraction L1, Fraction L2Squared)
{
    /// <summary>One number moves by 1.</summary>
    public static Sensitivity Single { get; } = new(1, 1);

    /// <summary>
    /// One number rises by 1 and another falls by 1. Their images under a non-negative kernel have an inner product of
    /// at most 0, so their squares at most add up.
    /// </summary>
    public static Sensitivity Move { get; } = new(2, 2);

    /// <summary>A sum of values from low to high, in one lane or in one of several.</summary>
    public static Sensitivity OfSum(PipelineSpec pipeline, long low, long high, bool hasLanes)
    {
        if (ReplacesEvents(pipeline))
            return (hasLanes ? Move : Single) * WidthWithZero(low, high);

        var largest = Math.Max(Math.Abs(low), Math.Abs(high));
        return Single * largest * Cap(pipeline);
    }

    /// <summary>A sum in which one event can change k terms, each to any other value or to 0.</summary>
    public static Sensitivity OfHolistic(PipelineSpec pipeline, long low, long high, int k) =>
        Single * WidthWithZero(low, high) * k * Cap(pipeline);

    /// <summary>Items counted in the tick of their first event: an event can pull its item forward from a later tick.</summary>
    public static Sensitivity OfFirstSeen(PipelineSpec pipeline, bool countsUsers)
    {
        // A user is one item however many events they have, and under a lifetime cap none of them stays behind.
        if (countsUsers && pipeline.MaxEventsPerUser is not null)
            return pipeline.CapPeriod is null ? Single : Move;

        // A replacement moves one item out of its step and one into it, and those two changes cancel.
        return Move * Cap(pipeline);
    }

    /// <summary>How many events, each added or removed, make up the difference between neighbours.</summary>
    public static int EventsPerUnit(PipelineSpec pipeline) => ReplacesEvents(pipeline) ? 2 : Cap(pipeline);

    /// <summary>The triangle inequality: this change, that many times over.</summary>
    public static Sensitivity operator *(Sensitivity one, long times) => new(one.L1 * times, one.L2Squared * times * times);

    private static bool ReplacesEvents(PipelineSpec pipeline) => pipeline.Tick is null;

    private static int Cap(PipelineSpec pipeline) => pipeline.MaxEventsPerUser ?? 1;

    // A rejected event counts 0, so 0 is always among the values that a term can have.
    private static long WidthWithZero(long low, long high) => Math.Max(high, 0) - Math.Min(low, 0);
}
