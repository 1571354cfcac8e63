using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Evidence.Accuracy;

/// <summary>The mean of independent samples, and its standard error.</summary>
internal readonly record struct Estimate(double Mean, double StandardError)
{
    public static Estimate Of(IReadOnlyCollection<double> samples)
    {
        var mean = samples.Average();
        var squares = samples.Sum(sample => (sample - mean) * (sample - mean));
        return new(mean, Math.Sqrt(squares / (samples.Count - 1) / samples.Count));
    }

    public override string ToString()
    {
        var format = StandardError switch { < 0.05 => "N3", < 0.5 => "N2", < 5 => "N1", _ => "N0" };
        return $"{Mean.ToString(format, null)} ± {StandardError.ToString(format, null)}";
    }
}

/// <summary>
/// The error of a method on an empty stream, where every true value is 0. Noise does not depend on the data, so any
/// other stream gives the same variance.
/// </summary>
/// <param name="Variances">The mean squared error of each window.</param>
/// <param name="Variance">Their sum.</param>
/// <param name="Coverage">The part of all intervals that held the true value.</param>
internal sealed record Simulation(Estimate[] Variances, Estimate Variance, Estimate Coverage)
{
    private const int LeastLanes = 128;

    /// <summary>
    /// Adds independent lanes until the standard error is the given part of the variance. Each lane is one sample.
    /// </summary>
    public static Simulation Run(Scenario scenario, Method method, double precision)
    {
        var lanes = scenario.Kind == MetricKind.Distinct ? 1 : 64;
        var views = scenario.Plan.Views.Count;
        List<Lane> samples = [];
        Estimate Total() => Estimate.Of([.. samples.Select(lane => lane.Squares.Sum())]);
        while (samples.Count < LeastLanes || Total().StandardError > precision * Total().Mean)
            samples.AddRange(Batch(scenario, method(scenario, lanes, seed: samples.Count), lanes, views));

        return new(
            [.. Enumerable.Range(0, views).Select(view => Estimate.Of([.. samples.Select(lane => lane.Squares[view])]))],
            Total(),
            Estimate.Of([.. samples.Select(lane => lane.Covered)]));
    }

    private static Lane[] Batch(Scenario scenario, Func<MetricRelease> close, int lanes, int views)
    {
        for (var tick = 0; tick < scenario.WarmUp; tick++)
            close();

        var squares = new double[views * lanes];
        var covered = new double[lanes];
        for (var tick = 0; tick < scenario.Ticks; tick++)
        {
            var release = close();
            for (var i = 0; i < squares.Length; i++)
            {
                var figure = release[i];
                squares[i] += figure.Value * figure.Value;
                covered[i % lanes] += (figure.Low <= 0) & (figure.High >= 0) ? 1 : 0;
            }
        }

        double[] MeanSquares(int lane) =>
            [.. Enumerable.Range(0, views).Select(view => squares[(view * lanes) + lane] / scenario.Ticks)];
        return [.. covered.Select((count, lane) => new Lane(MeanSquares(lane), count / scenario.Ticks / views))];
    }

    private sealed record Lane(double[] Squares, double Covered);
}
