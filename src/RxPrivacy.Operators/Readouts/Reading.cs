using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Releases;

namespace RxPrivacy.Readouts;

/// <summary>One counter's estimates for one window or decay: a number for each lane, and the error that they all have.</summary>
internal sealed class Reading
{
    private readonly MetricPlan _plan;
    private readonly double[] _units;

    // For a sum, in units of the lanes.
    private readonly double _stdDev;
    private readonly double _margin;

    // For a mean, a variance or quantiles, whose lanes are turned into events.
    private readonly LaneError? _laneError;

    // For quantiles, once a group has been read.
    private double[][]? _doubts;

    private Reading(MetricPlan plan, double[] units, NoiseSum error)
    {
        _plan = plan;
        _units = units;
        if (!plan.Forecast.ShrinksWithCount)
        {
            _stdDev = Math.Sqrt(error.Variance);
            _margin = error.Margin(plan.Confidence);
            return;
        }

        _laneError = new LaneError(plan, error);
        foreach (ref var lane in units.AsSpan())
            lane /= plan.UnitsPerOne;
    }

    public static Reading Of(MetricPlan plan, Measured measured, int view) => measured switch
    {
        Measured.Sums sums => OfSums(plan, sums.Estimate, plan.Views[view]),
        Measured.DistinctWindows windows => OfDistinct(plan, plan.DistinctWindows[view], windows.Windows[view]),
        _ => throw new ArgumentOutOfRangeException(nameof(measured)),
    };

    /// <summary>Reads a counter of sums as it is now, over any number of latest ticks, later and from any thread.</summary>
    public static Func<int, Reading> OverAnyWindow(MetricPlan plan, Measured measured)
    {
        var estimate = ((Measured.Sums)measured).Estimate;
        var read = estimate.Snapshot();

        // All groups are mostly asked for the same window, so the last one is kept. A race works it out twice.
        Tuple<int, Reading>? last = null;
        return length =>
        {
            if (last is { } known && known.Item1 == length)
                return known.Item2;

            var window = new WindowWeights(length);
            var units = new double[estimate.Lanes];
            read(window, units);
            var reading = new Reading(plan, units, plan.Counter.ErrorOf(estimate, window));
            last = new(length, reading);
            return reading;
        };
    }

    /// <summary>The estimate of a cell that has one lane.</summary>
    public double UnitsOf(int cell) => _units[cell];

    /// <summary>The figure of a cell, for any kind but quantiles.</summary>
    public Figure FigureOf(int cell)
    {
        if (_laneError is { } error)
            return Moments.Of(_plan.Spec, LanesOf(cell), error);

        var units = _units[cell];
        var unitsPerOne = _plan.UnitsPerOne;

        // Adding 0 turns −0 into 0.
        return new(
            Value: (units / unitsPerOne) + 0.0,
            StdDev: _stdDev / unitsPerOne,
            Low: (units - _margin) / unitsPerOne,
            High: (units + _margin) / unitsPerOne);
    }

    /// <summary>A figure for each rank.</summary>
    public Figure[] QuantilesOf(int cell)
    {
        var error = _laneError!.Value;
        _doubts ??= Quantiles.DoubtsOf(_plan.Spec.Ranks, _plan.Bins!, error);
        return new Quantiles(_plan, _plan.Bins!, LanesOf(cell), error).Read(_doubts);
    }

    private static Reading OfSums(MetricPlan plan, Estimate estimate, Weights view)
    {
        var units = new double[estimate.Lanes];
        estimate.Read(view, units);
        return new(plan, units, plan.Counter.ErrorOf(estimate, view));
    }

    private static Reading OfDistinct(MetricPlan plan, DistinctWindowPlan window, (Estimate Anchors, Estimate? Changes) measured)
    {
        var (anchors, changes) = measured;
        var counts = new double[anchors.Lanes];
        anchors.Read(DistinctWindowPlan.Latest, counts);
        changes?.Read(window.SinceAnchor, counts);
        return new(plan, counts, window.ErrorOf(anchors, changes));
    }

    private ReadOnlySpan<double> LanesOf(int cell) => _units.AsSpan(cell * _plan.LanesPerCell, _plan.LanesPerCell);
}
