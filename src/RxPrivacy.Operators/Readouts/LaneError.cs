using RxPrivacy.Estimation;
using RxPrivacy.Planning;

namespace RxPrivacy.Readouts;

/// <summary>The error of each lane of a mean, a variance or quantiles, in events. The lanes' errors are independent.</summary>
internal readonly struct LaneError
{
    // A figure needs a noisy count of at least half an event, and one that is well clear of its own noise.
    private const double LeastCount = 0.5;
    private const double LeastCountInStdDevs = 5;
    private const double LeastCountInMargins = 1.5;

    public LaneError(MetricPlan plan, NoiseSum error)
    {
        StdDev = Math.Sqrt(error.Variance) / plan.UnitsPerOne;

        // A mix of lanes lies between one lane's shape and the normal one, so the wider of their margins covers it.
        var laneMargin = (error with { IsFractional = true }).Margin(plan.Confidence) / plan.UnitsPerOne;
        var normalMargin = plan.Confidence.Multiplier(kurtosis: 0) * StdDev;
        Margin = Math.Max(laneMargin, normalMargin);
    }

    public double StdDev { get; }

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
