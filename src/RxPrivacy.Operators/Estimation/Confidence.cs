using RxPrivacy.Numerics;

namespace RxPrivacy.Estimation;

/// <summary>
/// How many standard deviations an interval needs, for a sum of Laplace variables with a given excess kurtosis.
/// Two shapes bracket such sums: equal terms, and one term beside many small ones. The wider of the two is used.
/// </summary>
internal sealed class Confidence
{
    private const int Cells = 24;

    private static readonly Memo<double, Confidence> Known = new();

    private readonly double _miss;

    // By the root of kurtosis / 3, filled on first use. A race writes the same number twice.
    private readonly double[] _multipliers = new double[Cells + 1];

    private Confidence(double level) => _miss = 1 - level;

    public static Confidence Of(double level) => Known.Get(level, () => new Confidence(level));

    public double Multiplier(double kurtosis)
    {
        var place = kurtosis > 0 ? Math.Sqrt(Math.Min(kurtosis / 3, 1)) * Cells : 0;
        var cell = Math.Min((int)place, Cells - 1);
        return place == 0 ? At(0) : double.Lerp(At(cell), At(cell + 1), place - cell);
    }

    private double At(int cell)
    {
        if (_multipliers[cell] == 0)
        {
            var part = (double)cell / Cells;
            _multipliers[cell] = cell == 0
                ? Special.Bisect(0, 10, z => 2 * Special.NormalTail(z) <= _miss)
                : Math.Max(Quantile(shape: 1 / (part * part), part: 1), Quantile(shape: 1, part));
        }

        return _multipliers[cell];
    }

    // Both shapes are normal with a random variance: 1 − part + part · (a gamma variable of mean 1).
    private double Quantile(double shape, double part)
    {
        var step = 0.4 / Math.Sqrt(shape);
        var nodes = Enumerable.Range(-40, 62)
            .Select(i => (Weight: Math.Exp(shape * ((i * step) - Special.ExpMinusOne(i * step))), StdDev: Math.Sqrt(1 - part + (part * Math.Exp(i * step)))))
            .ToArray();
        var total = nodes.Sum(node => node.Weight);
        return Special.Bisect(0, 16, z => nodes.Sum(node => node.Weight * 2 * Special.NormalTail(z / node.StdDev)) <= _miss * total, rounds: 20);
    }
}
