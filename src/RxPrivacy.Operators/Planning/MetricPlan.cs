using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Metrics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;

namespace RxPrivacy.Planning;

/// <summary>A metric's sensitivity, allowance and mechanism: everything about it that is settled before any data is seen.</summary>
internal sealed class MetricPlan
{
    private readonly CounterPlan? _counter;

    private MetricPlan(PipelineSpec pipeline, MetricSpec spec, Layouts layouts)
    {
        MetricRules.Validate(pipeline, spec);
        (Pipeline, Spec, Layouts) = (pipeline, spec, layouts);
        Forecast = new(this);
        Confidence = Confidence.Of(pipeline.Confidence);
        Grid = ValueGrid.For(spec.Bounds);
        Views = ViewSet.Of(spec.Decay, pipeline, layouts.Get("horizon", () => ViewSet.HorizonOf(spec.Decay, pipeline)));

        var selectsKeys = spec is { Kind: MetricKind.Histogram, KeyCount: null };
        var countsInWindows = spec is { Kind: MetricKind.Distinct, Decay.Kind: DecayKind.Window };
        Allowance = Allowance.Of(pipeline, spec.Share, selectsKeys);
        (Lanes, UnitsPerOne, Sensitivity) = spec.Kind switch
        {
            MetricKind.Distinct when countsInWindows => (1, 1, Sensitivity.Move * Sensitivity.EventsPerUnit(pipeline)),
            MetricKind.Distinct or MetricKind.FirstSeen => (1, 1, Sensitivity.OfFirstSeen(pipeline, spec.CountsUsers)),
            MetricKind.Mean => (2, ShapeMetric.Whole, Sensitivity.OfSum(pipeline, 0, ShapeMetric.Whole, hasLanes: true)),
            MetricKind.Variance => (3, ShapeMetric.Whole, Sensitivity.OfSum(pipeline, 0, ShapeMetric.Whole, hasLanes: true)),
            MetricKind.Quantiles => (spec.Resolution + 1, 1, Sensitivity.OfSum(pipeline, 0, 1, hasLanes: true)),
            MetricKind.Histogram => (spec.KeyCount ?? 1, Grid.UnitsPerOne, Sensitivity.OfSum(pipeline, Grid.Low, Grid.High, hasLanes: true)),
            MetricKind.Holistic => (1, Grid.UnitsPerOne, Sensitivity.OfHolistic(pipeline, Grid.Low, Grid.High, spec.HolisticSensitivity)),
            _ => (1, Grid.UnitsPerOne, Sensitivity.OfSum(pipeline, Grid.Low, Grid.High, hasLanes: false)),
        };

        // A kernel costs memory in every lane, and an answer for any window costs time in proportion to it.
        var planner = new CounterPlanner(spec.Mechanism, selectsKeys || spec.AnyWindow ? 2048 : Math.Min(1 << 17, Limits.Cells / 16 / Lanes), layouts);
        if (countsInWindows)
        {
            DistinctWindows = [.. Views.Select((view, i) => new DistinctWindowPlan($"window {i}", view.Reach, pipeline, Allowance * new Fraction(1, Views.Count), planner))];
            return;
        }

        Selection = selectsKeys ? new SelectionPlan(pipeline, spec.Share, Views, Allowance * SelectionPlan.Part, layouts) : null;
        _counter = planner.Plan("sums", spec.AnyWindow ? Spread(Views.LongestReach) : Views, selectsKeys ? Allowance * (1 - SelectionPlan.Part) : Allowance, Sensitivity);
        Require.That(
            _counter.Remembered * Lanes <= Limits.Cells,
            spec.Kind == MetricKind.Histogram ? "keys" : "window",
            $"This metric would remember {_counter.Remembered} ticks for each of {Lanes} keys or bins, and the limit is {Limits.Cells} in all. Use fewer keys, a longer tick or a half-life.");
    }

    public PipelineSpec Pipeline { get; }

    public MetricSpec Spec { get; }

    public Layouts Layouts { get; }

    public Forecast Forecast { get; }

    public Confidence Confidence { get; }

    public ValueGrid Grid { get; }

    public ViewSet Views { get; }

    public Allowance Allowance { get; }

    /// <summary>How many streams of integers it measures side by side.</summary>
    public int Lanes { get; }

    /// <summary>The integer that stands for a value of 1, or for one event.</summary>
    public double UnitsPerOne { get; }

    public Sensitivity Sensitivity { get; }

    /// <summary>How the lanes are measured. A distinct count in windows has <see cref="DistinctWindows"/> instead.</summary>
    public CounterPlan Counter => _counter ?? throw new InvalidOperationException("This metric has a counter for each window.");

    public IReadOnlyList<DistinctWindowPlan> DistinctWindows { get; } = [];

    public SelectionPlan? Selection { get; }

    public string Method => _counter?.Method ?? $"anchors and {DistinctWindows[^1].Anchors.Method}";

    public IReadOnlyList<TreeLevel> Levels => _counter?.Levels ?? [];

    /// <summary>Turns a lane's error into the metric's. For a mean, variance or quantile: the most it can be, times the count.</summary>
    public double ErrorScale => (Spec.Kind, Spec.Bounds) switch
    {
        (MetricKind.Mean, var (min, max)) => max - min,
        (MetricKind.Variance, var (min, max)) => (max - min) * (max - min),
        (MetricKind.Quantiles, _) => Math.Sqrt(Lanes) * Spec.Ranks.Max(rank => Math.Max(rank, 1 - rank)),
        _ => 1,
    } / UnitsPerOne;

    /// <summary>How much one protected unit can add to one tick of the statistic.</summary>
    public double LargestEffect => Math.Max(Math.Abs(Grid.Low), Math.Abs(Grid.High)) / Grid.UnitsPerOne * (Spec.CountsUsers ? 1 : Pipeline.MaxEventsPerUser ?? 1);

    /// <summary>Validates and plans. An <see cref="ArgumentException"/> has the setting at fault as its parameter name.</summary>
    public static MetricPlan Create(PipelineSpec pipeline, MetricSpec spec, Layouts? layouts = null) => new(pipeline, spec, layouts ?? new());

    public NoiseSum MeanError(int view) => _counter?.MeanError(Views[view]) ?? DistinctWindows[view].MeanError();

    public Metric Start(NoiseSource noise) => Spec.Kind switch
    {
        _ when _counter is null => new DistinctWindowMetric(this, noise),
        _ when Selection is not null => new SelectedKeysMetric(this, Selection, noise),
        MetricKind.Distinct or MetricKind.FirstSeen => new FirstSeenMetric(this, noise),
        MetricKind.Mean or MetricKind.Variance or MetricKind.Quantiles => new ShapeMetric(this, noise),
        MetricKind.Holistic => new HolisticMetric(this, noise),
        _ => new SumMetric(this, noise),
    };

    // Any window may be asked for, so the plan serves lengths of every size.
    private static ViewSet Spread(long longest) =>
        new([.. Enumerable.Range(0, 13).Select(i => longest >> (2 * i)).Where(length => length > 0).Append(1).Select(length => new WindowWeights(length))]);
}
