using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// A metric's allowance and sensitivity, and how it divides them among its measurements.
/// <para>Guarantees: the metric that <see cref="Start"/> returns spends no more than its share, under any plan. Each kind
/// of metric is paired here with the sensitivity that its class keeps to.</para>
/// <para>The caller must: charge the share first, start the metric once, put its quota in front of it, and enforce
/// <see cref="Calendar"/> at each tick.</para>
/// </summary>
internal sealed class MetricTerms
{
    private readonly Sensitivities _sensitivities;

    /// <summary>Validates the settings. An <see cref="ArgumentException"/> has the one at fault as its parameter name.</summary>
    public MetricTerms(PipelineSpec pipeline, MetricSpec spec, Layouts layouts)
    {
        MetricRules.Validate(pipeline, spec);
        Pipeline = pipeline;
        Spec = spec;
        Grid = ValueGrid.For(spec.Bounds);

        var horizon = layouts.Get("horizon", () => ViewSet.HorizonOf(spec.Decay, pipeline));
        Views = ViewSet.Of(spec.Decay, pipeline, horizon);

        BeganInFormat1 = layouts.BeganInFormat1;
        Bins = spec.Kind == MetricKind.Quantiles ? new QuantileBins(spec) : null;
        Require.That(
            (long)spec.Bins * LanesPerCell <= Limits.Lanes,
            "groups",
            $"Groups × bins can be at most {Limits.Lanes}. Use fewer groups, fewer windows or a lower resolution.");

        Calendar = new CalendarFacts(pipeline, spec, layouts);
        _sensitivities = new Sensitivities(pipeline, spec, Grid, Views, Calendar, BeganInFormat1);
        Allowance = Allowance.Of(pipeline, spec.Share, spec.Selects);
        Sensitivity = SensitivityOfKind();
        Sums = new Terms(spec.Selects ? Allowance * (1 - SelectionPlan.Part) : Allowance, Sensitivity);
        if (!spec.Selects)
            return;

        var ofTests = Allowance * SelectionPlan.Part;
        var events = _sensitivities.EventsPerUnit;
        Selection = new SelectionPlan(pipeline, spec, Views, ofTests, events, layouts) { LanesPerKey = Lanes };
    }

    public PipelineSpec Pipeline { get; }

    public MetricSpec Spec { get; }

    public ValueGrid Grid { get; }

    public ViewSet Views { get; }

    public CalendarFacts Calendar { get; }

    /// <summary>For quantiles.</summary>
    public QuantileBins? Bins { get; }

    /// <inheritdoc cref="Layouts.BeganInFormat1"/>
    public bool BeganInFormat1 { get; }

    /// <summary>All that the metric may spend.</summary>
    public Allowance Allowance { get; }

    public UserLimits UserLimits => _sensitivities.Limits;

    public Sensitivity Sensitivity { get; }

    /// <summary>The test that selects keys or groups, if they are not listed.</summary>
    public SelectionPlan? Selection { get; }

    /// <summary>The terms of the lanes' counter. A distinct count in windows divides them, in <see cref="OfWindow"/>.</summary>
    public Terms Sums { get; }

    /// <summary>How many streams of integers it measures for each cell.</summary>
    public int LanesPerCell => Spec.Kind switch
    {
        MetricKind.Mean => 2,
        MetricKind.Variance => 3,
        MetricKind.Quantiles => Bins!.Points + Bins.Blocks,
        _ => Spec.CountsDistinctInWindows ? Views.Count : 1,
    };

    /// <summary>How many it measures in all or, if it selects, for each thing that is selected.</summary>
    public int Lanes => Spec.Bins * LanesPerCell;

    /// <summary>The terms of one window of a distinct count. The windows divide the allowance evenly.</summary>
    public WindowTerms OfWindow(long length, long anchorPart) =>
        WindowTerms.Split(Sums.Allowance * new Fraction(1, Views.Count), _sensitivities.OfWindow(length), anchorPart);

    /// <summary>The quota that holds each user to the limits that the sensitivity rests on.</summary>
    public Quota NewQuota(IdNumbers users, int? bins = null) =>
        new(UserLimits, new CellSpace(Spec, bins), Grid, users) { HasSharedCount = BeganInFormat1 };

    public Metric Start(IMetricPlan plan, NoiseSource noise)
    {
        var space = new CellSpace(Spec);
        var counters = Spec.CountsDistinctInWindows ? WindowCounters(plan, noise) : PlainCounters(plan.Sums, noise);
        CellSums sums = Selection is null
            ? new ListedSums(counters.Start(Spec.Bins), Spec.Bins, LanesPerCell)
            : new SelectedSums(Pipeline, Selection, counters, Calendar.Totals, noise);
        return Spec.Kind switch
        {
            MetricKind.Distinct when Spec.CountsDistinctInWindows => new DistinctWindowMetric(space, sums, this),
            MetricKind.Distinct or MetricKind.FirstSeen => new FirstSeenMetric(space, sums, Calendar.Totals),
            MetricKind.Mean or MetricKind.Variance => new ShapeMetric(space, sums, Spec),
            MetricKind.Quantiles => new QuantileMetric(space, sums, Bins!),
            MetricKind.Holistic => new HolisticMetric(space, sums, Grid),
            _ => new SumMetric(space, sums, Grid),
        };
    }

    private Sensitivity SensitivityOfKind() => Spec.Kind switch
    {
        // This one is only for forecasts. The noise of a distinct count in windows is scaled in OfWindow.
        MetricKind.Distinct when Spec.CountsDistinctInWindows => _sensitivities.OfWindow(Views.Min(view => view.Reach)).Changes,
        MetricKind.Distinct or MetricKind.FirstSeen => _sensitivities.OfFirstSeen(),
        MetricKind.Mean or MetricKind.Variance => _sensitivities.OfShape(ShapeMetric.Whole),
        MetricKind.Quantiles => _sensitivities.OfShape(whole: 1).InEachOf(Bins!.Blocks > 0 ? 2 : 1),
        MetricKind.Holistic => _sensitivities.OfHolistic(Grid.Low, Grid.High, Spec.HolisticSensitivity),
        _ => _sensitivities.OfSum(Grid.Low, Grid.High),
    };

    private RowCounters PlainCounters(ICounterPlan plan, NoiseSource noise)
    {
        return Calendar.Totals is { } totals
            ? new(LanesPerCell, plan.Remembered, cells => new RestartingRows(totals, () => Start(cells)))
            : new(LanesPerCell, plan.Remembered, cells => new PlainRows(Start(cells)));

        Counter Start(int cells) => Sums.Start(plan, cells * LanesPerCell, noise);
    }

    private RowCounters WindowCounters(IMetricPlan plan, NoiseSource noise)
    {
        WindowTerms.Planned[] windows = [.. Views.Select(view => view.Reach).Zip(plan.Windows, Planned)];
        var remembered = windows.Max(window => window.Counters.Remembered);
        return new(LanesPerCell, remembered, cells => new WindowRows(windows, cells, noise));

        WindowTerms.Planned Planned(long length, WindowCounters counters) =>
            new(length, OfWindow(length, counters.AnchorPart), counters);
    }
}

/// <summary>What planning gives the core for one metric. Each counter is checked against its terms when it starts.</summary>
internal interface IMetricPlan
{
    /// <summary>For <see cref="MetricTerms.Sums"/>.</summary>
    ICounterPlan Sums { get; }

    /// <summary>For each window of a distinct count.</summary>
    IReadOnlyList<WindowCounters> Windows { get; }
}
