using RxPrivacy.Estimation;
using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Planning;
using RxPrivacy.Specs;

namespace RxPrivacy;

/// <summary>One level of a tree.</summary>
/// <param name="Span">How many steps each of its blocks sums.</param>
/// <param name="Epsilon">The ε that it spends.</param>
public readonly record struct ForecastLevel(long Span, double Epsilon);

/// <summary>
/// The error to expect from a metric. It follows from the settings alone, and asking for it spends nothing. Errors are
/// means over time: over the horizon for a running total or a polynomial, and otherwise once the stream is longer than the decay.
/// </summary>
public sealed class Forecast
{
    private readonly MetricPlan _plan;
    private readonly Lazy<NoiseSum[]> _errors;
    private readonly Lazy<double?> _stdDevWithoutDelta;

    internal Forecast(MetricPlan plan)
    {
        _plan = plan;
        _errors = new(() => [.. plan.Views.Select((_, view) => plan.MeanError(view))]);
        _stdDevWithoutDelta = new(() => Under(plan.Pipeline with { Delta = 0 })?.StdDev);
    }

    internal MetricPlan Plan => _plan;

    /// <summary>The mechanism, in a few words.</summary>
    public string Method => _plan.Method;

    /// <summary>The pipeline's ε times the metric's share. With δ above 0, what is shared out is <see cref="Rho"/>.</summary>
    public double Epsilon => (Fraction.FromDouble(_plan.Pipeline.Epsilon) * _plan.Spec.Share).ToDouble();

    /// <summary>The pipeline's δ times the metric's share.</summary>
    public double Delta => _plan.Pipeline.Delta * _plan.Spec.Share.ToDouble();

    /// <summary>The metric's ρ of zero-concentrated differential privacy, or null when δ is 0.</summary>
    public double? Rho => _plan.Allowance.IsConcentrated ? _plan.Allowance.Amount.ToDouble() : null;

    /// <summary>How far one protected unit can move the per-step sums, in total.</summary>
    public double Sensitivity => _plan.Sensitivity.L1.ToDouble() / _plan.UnitsPerOne;

    /// <summary>The levels of the tree; empty when the mechanism is not one tree.</summary>
    public IReadOnlyList<ForecastLevel> Levels =>
        [.. _plan.Levels.Select(level => new ForecastLevel(level.Span, level.Epsilon.ToDouble()))];

    /// <summary>The root of the mean variance; with several windows, over all of them.</summary>
    public double StdDev => Math.Sqrt(_errors.Value.Average(error => error.Variance)) * _plan.ErrorScale;

    /// <summary>The root of the mean variance of each window, in the order given.</summary>
    public IReadOnlyList<double> StdDevs => [.. _errors.Value.Select(error => Math.Sqrt(error.Variance) * _plan.ErrorScale)];

    /// <summary>
    /// Where noise is drawn ahead: the <see cref="StdDev"/> of the plain tree that takes over at a restart, for a while or, in
    /// a running total, for good. Otherwise null, and a restart costs nothing.
    /// </summary>
    public double? StdDevOfPlainTree => _plan.DrawsAhead
        ? Math.Sqrt(_plan.Views.Select((_, view) => _plan.MeanPlainError(view).Variance).Average()) * _plan.ErrorScale
        : null;

    /// <summary>The error that is not exceeded with the pipeline's confidence; with several windows, the largest.</summary>
    public double Margin => _errors.Value.Max(error => error.Margin(_plan.Confidence)) * _plan.ErrorScale;

    /// <summary>
    /// True for a mean, a variance or quantiles, whose error shrinks with the data: divide <see cref="StdDev"/> and
    /// <see cref="Margin"/> by the decayed number of events. For quantiles the result is an error in rank.
    /// </summary>
    public bool ShrinksWithCount => _plan.Spec.Kind is MetricKind.Mean or MetricKind.Variance or MetricKind.Quantiles;

    /// <summary>
    /// The <see cref="Margin"/> that no private mechanism can stay below, by the paper's packing argument.
    /// Null for the kinds that it does not cover.
    /// </summary>
    public double? LowerBound
    {
        get
        {
            if (ShrinksWithCount || _plan.Spec.Kind == MetricKind.Holistic)
                return null;

            // With δ above 0 it is ρ that is shared out, so the only ε known to hold for the metric is the pipeline's.
            var pipeline = _plan.Pipeline;
            var epsilon = Rho is null ? Epsilon : pipeline.Epsilon;
            var margin = _plan.Views.Max(view => Planning.LowerBound.Margin(view, epsilon, pipeline.Delta, pipeline.Confidence));
            return _plan.LargestEffect * margin;
        }
    }

    /// <summary>The <see cref="StdDev"/> with δ = 0 and the same ε, if that is smaller; otherwise null.</summary>
    public double? StdDevWithoutDelta
    {
        get
        {
            // Selecting keys cannot do without a δ.
            if (Rho is null || SelectionThreshold is not null)
                return null;

            return _stdDevWithoutDelta.Value is { } pure && pure < StdDev ? pure : null;
        }
    }

    /// <summary>
    /// For keys or groups that nobody listed: how many events, or users under a cap, give one an even chance of being selected.
    /// </summary>
    public double? SelectionThreshold => _plan.Selection?.EvenChance;

    /// <summary>The pipeline's ε at which this metric, with the same share and δ, has a given margin.</summary>
    /// <param name="margin">The error that is not to be exceeded with the pipeline's confidence.</param>
    /// <returns>The ε, to about three digits, or null if even 1,000,000 is not enough.</returns>
    public double? EpsilonFor(double margin)
    {
        Require.That(margin > 0 && double.IsFinite(margin), nameof(margin), "margin must be a finite number above 0.");
        bool IsEnough(double epsilon) => Under(_plan.Pipeline with { Epsilon = epsilon })?.Margin <= margin;
        if (!IsEnough(PipelineSpec.MaxEpsilon))
            return null;

        // The search covers every ε that a pipeline may have, from 10⁻⁶ to 10⁶.
        var exponent = Special.Bisect(-6, 6, power => IsEnough(Math.Pow(10, power)), rounds: 15);
        return Math.Pow(10, exponent);
    }

    // The forecast for the same metric in another pipeline, or null if that pipeline would refuse it.
    private Forecast? Under(PipelineSpec pipeline)
    {
        try
        {
            return MetricPlan.Create(pipeline, _plan.Spec).Forecast;
        }
        catch (ArgumentException)
        {
            // Settings that would be refused are no alternative.
            return null;
        }
    }
}
