namespace RxPrivacy.Privacy.Noise;

/// <summary>The noise of one level of a tree: a sample for each block of so many ticks.</summary>
internal readonly record struct LevelNoise(long Span, DiscreteLaplace Noise);

/// <summary>
/// The noise of every block of a tree, drawn before its ticks are known. A block's <i>residual</i> is its own sample less
/// its children's. That is also its noised sum less theirs, since the exact sums cancel.
/// <para>Guarantees: each block has one fresh sample of its level's noise. All that comes out is residuals, which no data has
/// touched, and ticks with their own sample added. Both follow from the noised sums of the blocks. It cannot be saved.</para>
/// <para>The caller must: before each tick, open the blocks that begin with it, from the top down.</para>
/// </summary>
internal abstract class TreeNoise
{
    /// <summary>Opens the next block of a level above the ticks, and gives each lane's residual.</summary>
    public abstract void Open(int level, Span<double> residuals);

    /// <summary>Adds the next tick's samples. The sum is exact, and only then rounded to a double.</summary>
    public abstract void Perturb(ReadOnlySpan<Int128> tick, Span<double> noisy);
}
