using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>One level of a tree: it sums disjoint blocks of ticks, and spends its own ε on them.</summary>
internal sealed record TreeLevel(long Span, Fraction Epsilon, DiscreteLaplace Noise)
{
    public TreeLevel(long span, Fraction epsilon, Sensitivity sensitivity)
        : this(span, epsilon, new DiscreteLaplace(sensitivity.L1 / epsilon))
    {
    }
}

/// <summary>
/// Adds noise to each block of each level, once, when the block completes. A tick lies in one block per level, so a
/// level's blocks move by no more than the ticks do, and the whole is (Σ ε)-private on an endless stream.
/// </summary>
/// <param name="levels">Spans start at 1, and each is a multiple of the one before.</param>
/// <param name="lanes">How many streams are measured side by side.</param>
/// <param name="noise">Where the noise comes from.</param>
internal sealed class TreeMeasurement(IReadOnlyList<TreeLevel> levels, int lanes, NoiseSource noise) : IPersistent
{
    // For each level above the first, the exact sum of its open block's complete children.
    private readonly Int128[][] _open = Lanes.Rows<Int128>(levels.Count - 1, lanes);

    public long Steps { get; private set; }

    /// <summary>By level, the noisy sums of the blocks that the last step completed. The caller may overwrite them.</summary>
    public double[][] Noisy { get; } = Lanes.Rows<double>(levels.Count, lanes);

    /// <summary>Takes a tick, and returns how many levels completed a block with it.</summary>
    public int Step(ReadOnlySpan<Int128> tick)
    {
        Steps++;
        var level = 0;
        for (; level < levels.Count && Steps % levels[level].Span == 0; level++)
        {
            var block = level == 0 ? tick : _open[level - 1];
            noise.Perturb(block, levels[level].Noise, Noisy[level]);
            if (level < _open.Length)
                Lanes.Add(_open[level], block, 1);

            if (level > 0)
                Array.Clear(_open[level - 1]);
        }

        return level;
    }

    public void Persist(Archive archive)
    {
        Steps = archive.Pass(Steps);
        archive.Rows(_open);
    }
}
