using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Estimation;

/// <summary>
/// The error of an estimate: a weighted sum of independent noise values, known by its variance and fourth cumulant.
/// It follows from public facts alone. The default value is no error at all.
/// </summary>
/// <param name="Variance">The exact variance.</param>
/// <param name="Fourth">The fourth cumulant.</param>
/// <param name="SmoothVariance">The variance if each discrete Laplace value were the continuous one of its scale.</param>
/// <param name="SmoothFourth">Likewise the fourth cumulant.</param>
/// <param name="Slack">How far the largest term's tail can lie beyond that of its continuous twin.</param>
/// <param name="IsFractional">Whether the error can be other than a whole number.</param>
internal readonly record struct NoiseSum(
    double Variance,
    double Fourth,
    double SmoothVariance,
    double SmoothFourth,
    double Slack,
    bool IsFractional)
{
    /// <summary>
    /// Independent values of one distribution, under weights with the given sums of squares and of fourth powers.
    /// </summary>
    public static NoiseSum Of(Distribution noise, double squares, double fourthPowers, bool isFractional)
    {
        var variance = noise.Variance;
        if (noise is not DiscreteLaplace)
            return new(variance * squares, Fourth: 0, variance * squares, SmoothFourth: 0, Slack: 0, isFractional);

        var fourth = (3 * variance * variance) + variance;
        var smoothVariance = 2 * noise.Scale * noise.Scale;
        var smoothFourth = 3 * smoothVariance * smoothVariance;
        var slack = Math.Min(0.5, noise.Scale) * Math.Min(1, Math.Sqrt(squares));
        return new(
            variance * squares,
            fourth * fourthPowers,
            smoothVariance * squares,
            smoothFourth * fourthPowers,
            slack,
            isFractional);
    }

    /// <summary>The sum of two independent errors.</summary>
    public static NoiseSum operator +(NoiseSum a, NoiseSum b) => new(
        a.Variance + b.Variance,
        a.Fourth + b.Fourth,
        a.SmoothVariance + b.SmoothVariance,
        a.SmoothFourth + b.SmoothFourth,
        Math.Max(a.Slack, b.Slack),
        a.IsFractional || b.IsFractional);

    /// <summary>This error multiplied by a weight.</summary>
    public NoiseSum Times(double weight)
    {
        var square = weight * weight;
        return new(
            Variance * square,
            Fourth * square * square,
            SmoothVariance * square,
            SmoothFourth * square * square,
            Slack * Math.Abs(weight),
            IsFractional || !double.IsInteger(weight));
    }

    /// <summary>The sum of this many independent copies; with a count below 1, a part of a sum.</summary>
    public NoiseSum Repeated(double count) =>
        new(Variance * count, Fourth * count, SmoothVariance * count, SmoothFourth * count, count > 0 ? Slack : 0, IsFractional);

    /// <summary>The half-width of an interval that holds the error with at least about the given confidence.</summary>
    public double Margin(Confidence confidence)
    {
        if (SmoothVariance == 0)
            return 0;

        // With few terms, or noise that is mostly 0, two cumulants say too little: the continuous twins bound the tail.
        var kurtosis = Fourth / (Variance * Variance);
        var margin = kurtosis <= 1 ? MarginByCumulants(confidence, kurtosis) : MarginByContinuousTwins(confidence);
        return IsFractional ? margin : Math.Floor(margin);
    }

    private double MarginByCumulants(Confidence confidence, double kurtosis)
    {
        var continuityCorrection = IsFractional ? 0 : 0.5;
        return (confidence.Multiplier(kurtosis) * Math.Sqrt(Variance)) + continuityCorrection;
    }

    private double MarginByContinuousTwins(Confidence confidence)
    {
        var kurtosis = SmoothFourth / SmoothVariance / SmoothVariance;
        return (confidence.Multiplier(kurtosis) * Math.Sqrt(SmoothVariance)) + Slack;
    }
}
