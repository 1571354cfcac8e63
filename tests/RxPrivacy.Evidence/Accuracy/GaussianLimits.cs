namespace RxPrivacy.Evidence.Accuracy;

/// <summary>
/// What Gaussian noise is compared with, as multiples of σ², worked out without the product's code. No linear mechanism
/// has a variance below the squared mean of |G(ω)|, where G is the decay's frequency response.
/// </summary>
internal static class GaussianLimits
{
    public const double Delta = 1e-6;

    /// <summary>σ² = 1 / 2ρ at ε = 1 and this δ.</summary>
    public const double Variance = 1 / (2 * 0.024356);

    public static double Window(int length) =>
        SquaredMean(frequency => Math.Abs(Math.Sin(length * frequency / 2) / Math.Sin(frequency / 2)));

    public static double Exponential(double alpha) =>
        SquaredMean(frequency => 1 / Math.Sqrt(1 - (2 * alpha * Math.Cos(frequency)) + (alpha * alpha)));

    /// <summary>The mean variance of a running total that both measures and estimates with the series of 1 / √(1 − z).</summary>
    public static double SquareRootFactorisation(int ticks)
    {
        double coefficient = 1, energy = 0, sum = 0;
        for (var tick = 1; tick <= ticks; tick++)
        {
            energy += coefficient * coefficient;
            sum += energy;
            coefficient *= 1 - (0.5 / tick);
        }

        return energy * sum / ticks;
    }

    private static double SquaredMean(Func<double, double> response)
    {
        const int Points = 1 << 18;
        return Math.Pow(Enumerable.Range(0, Points).Average(i => response(Math.PI * (i + 0.5) / Points)), 2);
    }
}
