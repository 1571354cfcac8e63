using RxPrivacy.Numerics;

namespace RxPrivacy.Estimation;

/// <summary>
/// How many standard deviations an interval needs, for a sum of Laplace variables with a given excess kurtosis.
/// Two shapes bracket such sums: equal terms, and one term beside many small ones. The wider of the two is used.
/// </summary>
internal sealed class Confidence
{
    // The excess kurtosis of one Laplace variable, which no sum of them passes.
    private const double LaplaceKurtosis = 3;

    // The multipliers are tabulated at the ends of this many cells, and interpolated within each.
    private const int Cells = 24;

    // The nodes of the trapezoid rule that integrates over the logarithm of a gamma variable.
    private const int FirstNode = -40;
    private const int Nodes = 62;

    private static readonly Memo<double, Confidence> Known = new();

    // The chance that an interval does not hold the true value.
    private readonly double _miss;

    // By the root of kurtosis / LaplaceKurtosis, filled on first use. A race writes the same number twice.
    private readonly double[] _multipliers = new double[Cells + 1];

    private Confidence(double level) => _miss = 1 - level;

    public static Confidence Of(double level) => Known.Get(level, () => new Confidence(level));

    /// <summary>The half-width of the interval, in standard deviations. A kurtosis of 0 is that of normal noise.</summary>
    public double Multiplier(double kurtosis)
    {
        var place = kurtosis > 0 ? Math.Sqrt(Math.Min(kurtosis / LaplaceKurtosis, 1)) * Cells : 0;
        if (place == 0)
            return At(0);

        var cell = Math.Min((int)place, Cells - 1);
        return double.Lerp(At(cell), At(cell + 1), place - cell);
    }

    private double At(int cell)
    {
        if (_multipliers[cell] == 0)
            _multipliers[cell] = WorkOut(cell);

        return _multipliers[cell];
    }

    private double WorkOut(int cell)
    {
        if (cell == 0)
            return Special.Bisect(0, 10, z => 2 * Special.NormalTail(z) <= _miss);

        var part = (double)cell / Cells;
        var ofEqualTerms = Quantile(shape: 1 / (part * part), part: 1);
        var ofOneLargeTerm = Quantile(shape: 1, part);
        return Math.Max(ofEqualTerms, ofOneLargeTerm);
    }

    // Both shapes are normal with a random variance: 1 − part + part · (a gamma variable of this shape and of mean 1).
    private double Quantile(double shape, double part)
    {
        var step = 0.4 / Math.Sqrt(shape);
        var nodes = new (double Weight, double StdDev)[Nodes];
        for (var i = 0; i < nodes.Length; i++)
        {
            var logOfGamma = (FirstNode + i) * step;
            var weight = Math.Exp(shape * (logOfGamma - Special.ExpMinusOne(logOfGamma)));
            var variance = 1 - part + (part * Math.Exp(logOfGamma));
            nodes[i] = (weight, Math.Sqrt(variance));
        }

        var totalWeight = nodes.Sum(node => node.Weight);
        double WeightBeyond(double z) => nodes.Sum(node => node.Weight * 2 * Special.NormalTail(z / node.StdDev));
        return Special.Bisect(0, 16, z => WeightBeyond(z) <= _miss * totalWeight, rounds: 20);
    }
}
