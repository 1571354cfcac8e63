using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// A metric's allowance and sensitivity, and how it divides them among its measurements.
/// <para>Guarantees: the metric that <see cref="Start"/> returns spends no more than its share, under any plan. Each kind
/// of metric is paired here with the sensitivity that its class keeps to.</para>
/// <para>The caller must: charge the share first, and start the metric once.</para>
/// </summary>
internal sealed class MetricTerms
{
    /// <summary>Validates the settings. An <see cref="ArgumentException"/> has the one at fault as its parameter name.</summary>
    public MetricTerms(PipelineSpec pipeline, MetricSpec spec, Layouts layouts)
    {
        MetricRules.Validate(pipeline, spec);
        Pipeline = pipeline;
        Spec = spec;
        Grid = ValueGrid.For(spec.Bounds);

        var horizon = layouts.Get("horizon", () => ViewSet.HorizonOf(spec.Decay, pipeline));
        Views = ViewSet.Of(spec.Decay, pipeline, horizon);

        var selectsKeys = spec is { Kind: MetricKind.Histogram, KeyCount: null };
        Allowance = Allowance.Of(pipeline, spec.Share, selectsKeys);
        Sensitivity = SensitivityOfKind();
        if (selectsKeys)
            Selection = new SelectionPlan(pipeline, spec.Share, Views, Allowance * SelectionPlan.Part, layouts);

        Sums = new Terms(selectsKeys ? Allowance * (1 - SelectionPlan.Part) : Allowance, Sensitivity);
    }

    public PipelineSpec Pipeline { get; }

    public MetricSpec Spec { get; }

    public ValueGrid Grid { get; }

    public ViewSet Views { get; }

    /// <summary>All that the metric may spend.</summary>
    public Allowance Allowance { get; }

    public Sensitivity Sensitivity { get; }

    /// <summary>The test that selects keys, if they are not listed.</summary>
    public SelectionPlan? Selection { get; }

    /// <summary>The terms of the lanes' counter. A distinct count in windows has <see cref="OfWindow"/> instead.</summary>
    public Terms Sums { get; }

    public bool CountsDistinctInWindows => Spec is { Kind: MetricKind.Distinct, Decay.Kind: DecayKind.Window };

    /// <summary>How many streams of integers it measures side by side.</summary>
    public int Lanes => Spec.Kind switch
    {
        MetricKind.Mean => 2,
        MetricKind.Variance => 3,
        MetricKind.Quantiles => Spec.Resolution + 1,
        MetricKind.Histogram => Spec.KeyCount ?? 1,
        _ => 1,
    };

    /// <summary>The terms of each window of a distinct count. The windows divide the allowance evenly.</summary>
    public WindowTerms OfWindow(long anchorPart) =>
        WindowTerms.Split(Allowance * new Fraction(1, Views.Count), Sensitivity.EventsPerUnit(Pipeline), anchorPart);

    public Metric Start(IMetricPlan plan, NoiseSource noise)
    {
        if (CountsDistinctInWindows)
            return new DistinctWindowMetric(this, plan.Windows, noise);

        if (Selection is not null)
            return new SelectedKeysMetric(this, Selection, plan.Sums, noise);

        var counter = Sums.Start(plan.Sums, Lanes, noise);
        return Spec.Kind switch
        {
            MetricKind.Distinct or MetricKind.FirstSeen => new FirstSeenMetric(counter),
            MetricKind.Mean or MetricKind.Variance or MetricKind.Quantiles => new ShapeMetric(counter, Lanes, Spec),
            MetricKind.Holistic => new HolisticMetric(counter, Grid),
            _ => new SumMetric(counter, Lanes, Grid),
        };
    }

    private Sensitivity SensitivityOfKind() => Spec.Kind switch
    {
        // This one is only for forecasts. The noise of a distinct count in windows is scaled in WindowTerms.
        MetricKind.Distinct when CountsDistinctInWindows => Sensitivity.Move * Sensitivity.EventsPerUnit(Pipeline),
        MetricKind.Distinct or MetricKind.FirstSeen => Sensitivity.OfFirstSeen(Pipeline, Spec.CountsUsers),
        MetricKind.Mean or MetricKind.Variance => Sensitivity.OfSum(Pipeline, 0, ShapeMetric.Whole, hasLanes: true),
        MetricKind.Quantiles => Sensitivity.OfSum(Pipeline, 0, 1, hasLanes: true),
        MetricKind.Histogram => Sensitivity.OfSum(Pipeline, Grid.Low, Grid.High, hasLanes: true),
        MetricKind.Holistic => Sensitivity.OfHolistic(Pipeline, Grid.Low, Grid.High, Spec.HolisticSensitivity),
        _ => Sensitivity.OfSum(Pipeline, Grid.Low, Grid.High, hasLanes: false),
    };
}

/// <summary>What planning gives the core for one metric. Each counter is checked against its terms when it starts.</summary>
internal interface IMetricPlan
{
    /// <summary>For <see cref="MetricTerms.Sums"/>.</summary>
    ICounterPlan Sums { get; }

    /// <summary>For each window of a distinct count.</summary>
    IReadOnlyList<WindowCounters> Windows { get; }
}
