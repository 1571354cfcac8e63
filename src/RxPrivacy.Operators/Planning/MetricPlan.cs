using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Guards;
using RxPrivacy.Mechanisms.Tree;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Metrics;
using RxPrivacy.Specs;

namespace RxPrivacy.Planning;

/// <summary>
/// Everything about a metric that is settled before any data is seen: the terms that the privacy core gave it, and the
/// mechanisms chosen for those.
/// </summary>
internal sealed class MetricPlan : IMetricPlan
{
    // A kernel costs memory in every lane, and an answer for any window costs time in proportion to it.
    private const long LongestKernel = 1 << 17;
    private const long ShortKernel = 2048;
    private const long MostKernelCells = Limits.Cells / 16;

    private readonly MetricTerms _terms;
    private readonly CounterPlan? _counter;

    public MetricPlan(MetricTerms terms, Layouts layouts)
    {
        _terms = terms;
        Forecast = new(this);
        Confidence = Confidence.Of(Pipeline.Confidence);
        UnitsPerOne = Spec.Kind switch
        {
            MetricKind.Mean or MetricKind.Variance => ShapeMetric.Whole,
            MetricKind.Distinct or MetricKind.FirstSeen or MetricKind.Quantiles => 1,
            _ => terms.Grid.UnitsPerOne,
        };

        var needsShortKernel = Selection is not null || Spec.AnyWindow;
        var longestKernel = needsShortKernel ? ShortKernel : Math.Min(LongestKernel, MostKernelCells / Lanes);
        var mayDrawAhead = Spec.Mechanism != Mechanism.PlainTree && !(Pipeline.IsStored && IsLongTotal);
        var planner = new CounterPlanner(Spec.Mechanism, longestKernel, layouts) { MayDrawAhead = mayDrawAhead };
        if (Spec.CountsDistinctInWindows)
            DistinctWindows = [.. Views.Select((view, i) => new DistinctWindowPlan($"window {i}", view.Reach, terms, planner))];
        else
            _counter = planner.Plan("sums", Spec.AnyWindow ? WindowsOfEverySize(Views.LongestReach) : Views, terms.Sums);

        var remembered = _counter?.Remembered ?? DistinctWindows.Max(window => window.Counters.Remembered);
        Require.That(
            remembered * Lanes <= Limits.Cells,
            Spec switch { { Groups: not null } => "groups", { Kind: MetricKind.Histogram } => "keys", _ => "window" },
            $"This metric would remember {remembered} ticks for each of {Lanes} keys or bins, " +
            $"and the limit is {Limits.Cells} in all. Use fewer keys or groups, a longer tick or a half-life.");
    }

    public PipelineSpec Pipeline => _terms.Pipeline;

    public MetricSpec Spec => _terms.Spec;

    public ViewSet Views => _terms.Views;

    public CalendarFacts Calendar => _terms.Calendar;

    public Allowance Allowance => _terms.Allowance;

    public Sensitivity Sensitivity => _terms.Sensitivity;

    public SelectionPlan? Selection => _terms.Selection;

    /// <inheritdoc cref="MetricTerms.Lanes"/>
    public int Lanes => _terms.Lanes;

    /// <inheritdoc cref="MetricTerms.LanesPerCell"/>
    public int LanesPerCell => _terms.LanesPerCell;

    /// <inheritdoc cref="MetricTerms.Bins"/>
    public QuantileBins? Bins => _terms.Bins;

    public UserLimits UserLimits => _terms.UserLimits;

    /// <summary>The integer that stands for a value of 1, or for one event.</summary>
    public double UnitsPerOne { get; }

    public Forecast Forecast { get; }

    public Confidence Confidence { get; }

    /// <summary>How the lanes are measured. A distinct count in windows has <see cref="DistinctWindows"/> instead.</summary>
    public CounterPlan Counter => _counter ?? throw new InvalidOperationException("This metric has a counter for each window.");

    public IReadOnlyList<DistinctWindowPlan> DistinctWindows { get; } = [];

    public string Method => _counter?.Method ?? $"anchors and {DistinctWindows[^1].Method}";

    public bool DrawsAhead => _counter is AheadTree || DistinctWindows.Any(window => window.Changes is AheadTree);

    /// <summary>Whether what a restart costs would stay for ever, or for the rest of a week or more.</summary>
    public bool IsLongTotal => Views[0].Horizon > 0 && Spec.Decay.StartsAgain != CalendarUnit.Day;

    public IReadOnlyList<TreeLevel> Levels => _counter?.Levels ?? [];

    /// <summary>
    /// Turns a lane's error into the metric's. For a mean, a variance or a quantile: the most it can be, times the count.
    /// </summary>
    public double ErrorScale
    {
        get
        {
            var (min, max) = Spec.Bounds.GetValueOrDefault();
            var scale = Spec.Kind switch
            {
                MetricKind.Mean => max - min,
                MetricKind.Variance => (max - min) * (max - min),
                MetricKind.Quantiles => Math.Sqrt(Spec.Ranks.Max(LargestVarianceOfRank)),
                _ => 1,
            };
            return scale / UnitsPerOne;
        }
    }

    /// <summary>How much one protected unit can add to one tick of one cell.</summary>
    public double LargestEffect
    {
        get
        {
            var grid = _terms.Grid;
            var largestValue = Math.Max(Math.Abs(grid.Low), Math.Abs(grid.High));
            return Spec.CountsUsers ? 1 : UserLimits.Reach(largestValue).InCell / grid.UnitsPerOne;
        }
    }

    ICounterPlan IMetricPlan.Sums => Counter;

    IReadOnlyList<WindowCounters> IMetricPlan.Windows => [.. DistinctWindows.Select(window => window.Counters)];

    /// <summary>Validates and plans. An <see cref="ArgumentException"/> has the setting at fault as its parameter name.</summary>
    public static MetricPlan Create(PipelineSpec pipeline, MetricSpec spec)
    {
        var layouts = new Layouts();
        return new(new MetricTerms(pipeline, spec, layouts), layouts);
    }

    public NoiseSum MeanError(int view) => _counter?.MeanError(Views[view]) ?? DistinctWindows[view].MeanError();

    /// <summary>The same if no noise were drawn ahead, as after a restart.</summary>
    public NoiseSum MeanPlainError(int view) =>
        _counter?.Plain.MeanError(Views[view]) ?? DistinctWindows[view].MeanError(isPlain: true);

    // Of the count up to a point less rank × the count of all. Point −1 has no count up to it.
    private double LargestVarianceOfRank(double rank) =>
        Enumerable.Range(-1, Bins!.Points + 1).Max(point => Bins.VarianceOfSum(point, upToIt: 1 - rank, afterIt: -rank));

    // Any window may be asked for, so the plan serves the longest, a quarter of it, and so on down to one tick.
    private static ViewSet WindowsOfEverySize(long longest)
    {
        List<Weights> windows = [];
        for (var length = longest; length > 0; length /= 4)
            windows.Add(new WindowWeights(length));

        return new([.. windows, new WindowWeights(1)]);
    }
}
