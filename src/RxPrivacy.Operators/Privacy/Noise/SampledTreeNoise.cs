using RxPrivacy.Numerics;

namespace RxPrivacy.Privacy.Noise;

/// <summary>
/// <see cref="TreeNoise"/> in a few numbers for each lane and level. The children of a block are one <see cref="LaplaceBatch"/>.
/// Each time that one is dealt, a sample is added to the next block's batch, so no tick has much more to draw than another.
/// <para>Guarantees: a batch is whole before its block opens, and each of its samples is dealt once. Anything else throws.</para>
/// <para>The caller must: give levels for which <see cref="CanHold"/> is true.</para>
/// </summary>
internal sealed class SampledTreeNoise : TreeNoise
{
    // A batch's sums then pass a long with a chance below exp(−500), whatever the data. They would throw.
    private const double MostMeanSize = 1L << 54;

    private readonly LevelNoise[] _levels;
    private readonly RandomBits _bits;

    // By level below the top, and then by lane: the batch of the open block above, and that of the block after it.
    private readonly LaplaceBatch[][] _open;
    private readonly LaplaceBatch[][] _next;

    public SampledTreeNoise(LevelNoise[] levels, int lanes, RandomBits bits)
    {
        _levels = levels;
        _bits = bits;
        _open = Lanes.Rows<LaplaceBatch>(levels.Length - 1, lanes);
        _next = Lanes.Rows<LaplaceBatch>(levels.Length - 1, lanes);
        for (var level = 0; level < _next.Length; level++)
        {
            foreach (ref var batch in _next[level].AsSpan())
            {
                for (var child = 0; child < Siblings(levels, level); child++)
                    batch.Add(levels[level].Noise.Sample(bits));
            }
        }
    }

    /// <summary>Whether there is more than one level, and each one's batches fit their integers.</summary>
    public static bool CanHold(LevelNoise[] levels)
    {
        return levels.Length > 1 && Enumerable.Range(0, levels.Length).All(Fits);

        bool Fits(int level)
        {
            var count = Siblings(levels, level);
            var noise = levels[level].Noise;
            return count <= LaplaceBatch.Capacity && noise.IsNarrow && count * noise.Scale <= MostMeanSize;
        }
    }

    public override void Open(int level, Span<double> residuals)
    {
        var below = level - 1;
        (_open[below], _next[below]) = (_next[below], _open[below]);
        var children = _open[below];
        var count = Siblings(_levels, below);
        for (var lane = 0; lane < children.Length; lane++)
        {
            if (children[lane].Count != count || _next[below][lane].Count != 0)
                throw new InvalidOperationException("A block was opened before the one before it had ended.");

            residuals[lane] = checked(NextSample(level, lane) - children[lane].Sum);
        }
    }

    public override void Perturb(ReadOnlySpan<Int128> tick, Span<double> noisy)
    {
        for (var lane = 0; lane < tick.Length; lane++)
        {
            var sum = tick[lane] + NextSample(level: 0, lane);

            // Most sums fit a long, which converts faster.
            noisy[lane] = sum == (long)sum ? (long)sum : (double)sum;
        }
    }

    // How many blocks of a level share a parent. One of the top level is alone.
    private static long Siblings(LevelNoise[] levels, int level) =>
        level + 1 < levels.Length ? levels[level + 1].Span / levels[level].Span : 1;

    private long NextSample(int level, int lane)
    {
        var fresh = _levels[level].Noise.Sample(_bits);
        if (level == _open.Length)
            return fresh;

        _next[level][lane].Add(fresh);
        return _open[level][lane].Deal(_bits);
    }
}
