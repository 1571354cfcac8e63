namespace RxPrivacy.Evidence.Audit;

/// <summary>
/// Fisher's linear discriminant: a score, learnt from samples, that is high for one stream's outputs and low for the
/// other's.
/// </summary>
internal sealed class Distinguisher
{
    // Keeps the weights finite where a combination of outputs has no noise at all, which is the worst of leaks.
    private const double Ridge = 1e-7;

    private readonly (int Feature, double Weight)[] _weights;

    public Distinguisher(double[][] low, double[][] high)
    {
        double[][] all = [.. low, .. high];
        bool Varies(int feature) => all.Any(sample => Math.Abs(sample[feature] - all[0][feature]) > 1e-9);
        int[] varying = [.. Enumerable.Range(0, all[0].Length).Where(Varies)];
        var size = varying.Length;

        // Each row holds the covariances within the two classes, and then the difference of their means.
        double[][] rows = [.. varying.Select(_ => new double[size + 1])];
        foreach (var (samples, sign) in ((double[][], int)[])[(low, -1), (high, 1)])
        {
            double[] mean = [.. varying.Select(feature => samples.Average(sample => sample[feature]))];
            for (var i = 0; i < size; i++)
                rows[i][size] += sign * mean[i];

            foreach (var sample in samples)
            {
                for (var i = 0; i < size; i++)
                {
                    for (var j = 0; j < size; j++)
                        rows[i][j] += (sample[varying[i]] - mean[i]) * (sample[varying[j]] - mean[j]) / all.Length;
                }
            }
        }

        for (var i = 0; i < size; i++)
            rows[i][i] += Ridge * (rows[i][i] + (rows[i][size] * rows[i][size]));

        _weights = [.. varying.Zip(Solve(rows))];
    }

    public double Score(double[] sample)
    {
        var score = 0.0;
        foreach (var (feature, weight) in _weights)
            score += weight * sample[feature];

        return score;
    }

    // Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting.
    private static IEnumerable<double> Solve(double[][] rows)
    {
        for (var pivot = 0; pivot < rows.Length; pivot++)
        {
            foreach (var row in rows.Where(row => row != rows[pivot]))
            {
                var factor = row[pivot] / rows[pivot][pivot];
                for (var column = pivot; column < row.Length; column++)
                    row[column] -= factor * rows[pivot][column];
            }
        }

        return rows.Select((row, i) => row[^1] / row[i]);
    }
}
