using RxPrivacy.Estimation;
using RxPrivacy.Planning;

namespace RxPrivacy.Readouts;

/// <summary>The lanes of one mean, variance or set of quantiles, in events. Their errors are independent and alike.</summary>
internal sealed class NoisyCounts
{
    // A figure needs a noisy count of at least half an event, and one that is well clear of its own noise.
    private const double LeastCount = 0.5;
    private const double LeastCountInStdDevs = 5;
    private const double LeastCountInMargins = 1.5;

    public NoisyCounts(MetricPlan plan, ReadOnlySpan<double> units, NoiseSum error)
    {
        Lanes = units.ToArray();
        for (var lane = 0; lane < Lanes.Length; lane++)
            Lanes[lane] /= plan.UnitsPerOne;

        StdDev = Math.Sqrt(error.Variance) / plan.UnitsPerOne;

        // A mix of lanes lies between one lane's shape and the normal one, so the wider of their margins covers it.
        var laneMargin = (error with { IsFractional = true }).Margin(plan.Confidence) / plan.UnitsPerOne;
        var normalMargin = plan.Confidence.Multiplier(kurtosis: 0) * StdDev;
        Margin = Math.Max(laneMargin, normalMargin);
    }

    public double[] Lanes { get; }

    /// <summary>Of one lane.</summary>
    public double StdDev { get; }

    /// <summary>Of one lane.</summary>
    public double Margin { get; }

    /// <summary>Whether there is enough data for a figure. The verdict is published, so it reads the noisy count alone.</summary>
    /// <param name="count">The estimated number of events.</param>
    /// <param name="variance">Its variance, in that of one lane.</param>
    public bool IsEnough(double count, double variance)
    {
        var neededForOneLane = Math.Max(LeastCountInStdDevs * StdDev, LeastCountInMargins * Margin);
        return count >= Math.Max(LeastCount, neededForOneLane * Math.Sqrt(variance));
    }
}
