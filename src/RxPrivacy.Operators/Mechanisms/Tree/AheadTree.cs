using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Privacy.Measurement;

namespace RxPrivacy.Mechanisms.Tree;

/// <summary>
/// A tree whose noise is drawn ahead, and the plain one for after a restart. A tick's error is its own noise less the mean of its
/// siblings', plus its share of the same for its parent, and so on up to the top block's error. Those parts are uncorrelated, so
/// the variance is a sum over the levels, in which an open or abandoned block counts like a complete one.
/// </summary>
internal sealed class AheadTree : CounterPlan
{
    private readonly TreeLevel[] _levels;

    // By level: the part of a block's difference that each child takes, and the variance and fourth cumulant of its noise. At
    // the top, those are of its noise as it is blended with its children's.
    private readonly double[] _parts;
    private readonly NoiseSum[] _noises;

    public AheadTree(TreeCalibration tree, PlannedTree plain, Fading? fading)
    {
        Calibration = new AheadCalibration(tree, plain.Calibration, fading);
        Plain = plain;
        _levels = [.. tree.Levels];
        _noises = [.. _levels.Select(level => NoiseSum.Of(level.Noise, 1, 1, isFractional: true))];
        _parts = [0, .. _levels.Zip(_levels.Skip(1), (child, parent) => (double)child.Span / parent.Span)];

        // The top block's own noised sum and its children's are each weighted by the other's variance.
        var own = _noises[^1];
        var children = _noises[^2].Repeated(1 / _parts[^1]);
        var trust = own.Variance == 0 ? 1 : children.Variance / (children.Variance + own.Variance);
        _parts[^1] *= trust;
        _noises[^1] = own.Times(trust) + children.Times(1 - trust);
    }

    public override string Method => "planned tree, with noise drawn ahead";

    public override Calibration Calibration { get; }

    public override PlannedTree Plain { get; }

    public override IReadOnlyList<TreeLevel> Levels => _levels;

    // A state that was planned without drawing ahead must not meet a limit because it now does. So this is the plain tree's.
    public override long Remembered => Plain.Remembered;

    protected override long Period => _levels[^1].Span;

    public override Estimator NewEstimator(int lanes) => new AheadEstimator(_parts, Plain, lanes);

    public override NoiseSum ErrorAt(long steps, Weights view) => ErrorAt(steps, view, lastAge: 0);

    // The stretches have noise of their own, so their errors are independent.
    public override NoiseSum ErrorOf(Estimate estimate, Weights view)
    {
        var error = default(NoiseSum);
        for (var place = 0; place < estimate.Stretches.Count; place++)
        {
            var stretch = estimate.Stretches.Back(place, estimate.Steps);
            var lastAge = estimate.Steps - stretch.End;
            if (stretch.Length == 0 || (view.Horizon == 0 && lastAge >= view.Reach))
                continue;

            error += stretch.IsAhead ? ErrorAt(stretch.Length, view, lastAge) : Plain.ErrorAt(stretch.Length, view, lastAge);
        }

        return error;
    }

    // The samples give the error's shape, and are scaled to the exact mean variance.
    public override NoiseSum MeanError(Weights view)
    {
        var sampled = base.MeanError(view);
        return sampled.Variance > 0 ? sampled.Repeated(MeanVariance(view) / sampled.Variance) : sampled;
    }

    public double MeanVariance(Weights view) =>
        ErrorOf([.. _levels.Select(level => view.MeanEnergyWithOpenBlock(level.Span))], view, lastAge: 0).Variance;

    private NoiseSum ErrorAt(long steps, Weights view, long lastAge)
    {
        Span<double> energies = stackalloc double[_levels.Length];
        for (var level = 0; level < _levels.Length; level++)
        {
            var span = _levels[level].Span;
            var (blocks, openTicks) = Math.DivRem(steps, span);
            var open = view.Sum(lastAge, openTicks);
            energies[level] = ((open * open) + view.Powers(2, lastAge + openTicks, span, blocks)) / span;
        }

        return ErrorOf(energies, view, lastAge);
    }

    // A level's energy is Σ (block's weight)² / span. What the level above does not see of it is the sum of the squared factors
    // of this level's samples, times the span. No factor is above a block's mean weight, which bounds their fourth powers.
    private NoiseSum ErrorOf(ReadOnlySpan<double> energies, Weights view, long lastAge)
    {
        var error = default(NoiseSum);
        for (var level = 0; level < energies.Length; level++)
        {
            var above = level + 1 < energies.Length ? energies[level + 1] : 0;
            var squares = Math.Max(0, energies[level] - above) / _levels[level].Span;
            var largestFactor = view.LargestMean(lastAge, _levels[level].Span);
            var largestSquare = Math.Min(largestFactor * largestFactor, squares);
            if (largestSquare > 0)
                error += _noises[level].Times(Math.Sqrt(largestSquare)).Repeated(squares / largestSquare);
        }

        return error;
    }
}
