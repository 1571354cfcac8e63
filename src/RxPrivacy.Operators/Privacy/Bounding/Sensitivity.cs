using RxPrivacy.Numerics;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// How far one protected unit can move a metric's exact integers. <see cref="Sensitivities"/> works it out for each kind.
/// <para>Guarantees: what is combined from true bounds by the operations here is a true bound.</para>
/// <para>The caller must: keep each cell in lanes of its own.</para>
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

    /// <summary>The triangle inequality: this change, that many times over.</summary>
    public static Sensitivity operator *(Sensitivity one, long times) => one.Over((times, times));

    /// <summary>
    /// This change, so many times in all and no more than so many in one cell. Cells share no lane, so their squares add up,
    /// and the sum of the squares of their numbers is at most the largest number times their sum.
    /// </summary>
    public Sensitivity Over((long InCell, long InAll) times) => new(L1 * times.InAll, L2Squared * times.InAll * times.InCell);

    /// <summary>This change in each of some lanes or cells.</summary>
    public Sensitivity InEachOf(int lanes) => Over((InCell: 1, InAll: lanes));
}
