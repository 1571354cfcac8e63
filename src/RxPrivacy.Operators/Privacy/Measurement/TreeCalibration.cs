using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>One level of a tree: it sums disjoint blocks of ticks, and spends its own ε on them.</summary>
internal sealed record TreeLevel(long Span, Fraction Epsilon, DiscreteLaplace Noise);

/// <summary>
/// Adds Laplace noise to each block of each level of a tree, once, when the block completes.
/// <para>Guarantees: the terms, on an endless stream. A tick lies in one block of each level, so a level's blocks move by no
/// more than the ticks do, and the levels' ε add up to no more than the allowance.</para>
/// <para>The caller must: choose the spans and the parts from public facts alone.</para>
/// </summary>
internal sealed class TreeCalibration : Calibration
{
    private readonly TreeLevel[] _levels;

    private TreeCalibration(Terms terms, TreeLevel[] levels)
        : base(terms)
    {
        var spent = levels.Aggregate(default(Fraction), (sum, level) => sum + level.Epsilon);
        var areNested = levels.Zip(levels.Skip(1)).All(pair => pair.Second.Span % pair.First.Span == 0);
        RequireShape(spent <= terms.Allowance.Epsilon, "its levels spend more than its allowance");
        RequireShape(levels[0].Span == 1 && areNested, "its blocks are not nested");
        _levels = levels;
    }

    public IReadOnlyList<TreeLevel> Levels => _levels;

    /// <summary>A tree whose levels have the given spans, and the given parts of the ε.</summary>
    public static TreeCalibration Of(Terms terms, IEnumerable<long> spans, IEnumerable<Fraction> parts)
    {
        var epsilon = terms.Allowance.Epsilon;
        return new(terms, [.. spans.Zip(parts, (span, part) => Level(span, epsilon * part, terms.Sensitivity))]);
    }

    /// <summary>A tree whose levels all have the same noise.</summary>
    public static TreeCalibration Even(Terms terms, IReadOnlyList<long> spans)
    {
        var first = Level(1, terms.Allowance.Epsilon / spans.Count, terms.Sensitivity);
        return new(terms, [.. spans.Select(span => first with { Span = span })]);
    }

    public override Counter Start(int lanes, NoiseSource noise, Estimator estimator) =>
        new TreeCounter(_levels, lanes, noise, estimator);

    private static TreeLevel Level(long span, Fraction epsilon, Sensitivity sensitivity)
    {
        RequireShape(span > 0 && epsilon > 0, "a level has no span or no ε");
        return new(span, epsilon, new DiscreteLaplace(sensitivity.L1 / epsilon));
    }

    private sealed class TreeCounter(TreeLevel[] levels, int lanes, NoiseSource noise, Estimator estimator)
        : Counter(lanes, estimator)
    {
        // For each level above the first, the exact sum of its open block's complete children.
        private readonly Int128[][] _open = Lanes.Rows<Int128>(levels.Length - 1, lanes);
        private readonly NoisedRow _noised = new(lanes);
        private long _steps;

        public override long Steps => _steps;

        public override void Step(ReadOnlySpan<Int128> tick)
        {
            _steps++;
            Complete(0, tick);
            for (var level = 1; level < levels.Length && _steps % levels[level].Span == 0; level++)
            {
                var block = _open[level - 1];
                Complete(level, block);
                Array.Clear(block);
            }
        }

        public override void Persist(Archive archive)
        {
            archive.Value(ref _steps);
            archive.Rows(_open);
            Estimator.Persist(archive.Confined());
        }

        // Measures a block, and adds it to its parent.
        private void Complete(int level, ReadOnlySpan<Int128> block)
        {
            _noised.Measure(block, levels[level].Noise, noise);
            Estimator.Take(level, _noised);
            if (level < _open.Length)
                Lanes.Add(_open[level], block, 1);
        }
    }
}
