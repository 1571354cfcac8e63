using RxPrivacy.Planning;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Readouts;

/// <summary>
/// Turns what the privacy core hands out into a release. It sees noised values and public facts only. Most figures are
/// made when they are asked for, so that a tick costs no object for each key or group.
/// </summary>
internal sealed class Readout
{
    private readonly MetricPlan _plan;
    private readonly MetricSpec _spec;
    private readonly ReleasedCells _cells;

    // By cohort, and then by window.
    private readonly Reading[][] _readings;

    private Readout(MetricPlan plan, ReleasedCells cells, Reading[][] readings)
    {
        _plan = plan;
        _spec = plan.Spec;
        _cells = cells;
        _readings = readings;
    }

    /// <summary>The release of one tick. A metric that has not yet begun has measured nothing.</summary>
    public static MetricRelease Of(MetricPlan plan, Measured? measured)
    {
        if (measured is null)
            return MetricRelease.Empty;

        var selected = measured as Measured.Selected;
        var cohorts = selected?.Cohorts ?? [measured];
        var cells = ReleasedCells.Of(plan.Spec, selected?.Keys);
        if (plan.Spec.AnyWindow)
            return OfAnyWindow(plan, cells, cohorts);

        var readings = new Reading[cohorts.Length][];
        for (var cohort = 0; cohort < cohorts.Length; cohort++)
        {
            readings[cohort] = new Reading[plan.Views.Count];
            for (var view = 0; view < plan.Views.Count; view++)
                readings[cohort][view] = Reading.Of(plan, cohorts[cohort], view);
        }

        return new Readout(plan, cells, readings).Release();
    }

    // Such a metric is a sum, so each group is one cell.
    private static MetricRelease OfAnyWindow(MetricPlan plan, ReleasedCells cells, Measured[] cohorts)
    {
        var readers = Array.ConvertAll(cohorts, cohort => Reading.OverAnyWindow(plan, cohort));
        return new(cells.Groups, group => Over(group, (int)plan.Views.LongestReach)) { AnyWindow = Over };

        Figure Over(int group, int length)
        {
            var cell = cells.At(group, 0);
            var figure = readers[cell.Cohort](length).FigureOf(cell.Place);
            return Shown(plan.Spec, figure) with { Group = cells.NameOf(group) };
        }
    }

    // Math.Max leaves NaN as it is.
    private static Figure Shown(MetricSpec spec, Figure figure) => spec.NonNegative
        ? figure with { Value = Math.Max(0, figure.Value), Low = Math.Max(0, figure.Low), High = Math.Max(0, figure.High) }
        : figure;

    private MetricRelease Release()
    {
        if (_spec.Kind == MetricKind.Quantiles)
            return Listing(Ranks);

        if (_spec.Top is not null)
            return Listing(Largest);

        return new(_cells.Count * _plan.Views.Count, FigureAt);
    }

    private MetricRelease Listing(Func<int, int, IEnumerable<Figure>> ofGroupAndView)
    {
        List<Figure> figures = [];
        for (var group = 0; group < _cells.Groups; group++)
        {
            for (var view = 0; view < _plan.Views.Count; view++)
                figures.AddRange(ofGroupAndView(group, view));
        }

        return new(figures);
    }

    // Figures come group by group, within a group window by window, and within a window cell by cell.
    private Figure FigureAt(int index)
    {
        var views = _plan.Views.Count;
        var group = _cells.GroupOf(index / views);
        var inGroup = index - (_cells.FirstOf(group) * views);
        var (view, cell) = Math.DivRem(inGroup, _cells.CountIn(group));
        return FigureOf(group, view, _cells.At(group, cell));
    }

    private Figure FigureOf(int group, int view, ReleasedCell cell)
    {
        var figure = Shown(_spec, _readings[cell.Cohort][view].FigureOf(cell.Place));
        return figure with { Group = _cells.NameOf(group), View = view, Index = cell.Index, Key = cell.Key };
    }

    // The largest keys of a group stay in their declared or sorted order.
    private IEnumerable<Figure> Largest(int group, int view)
    {
        var largest = Enumerable.Range(0, _cells.CountIn(group)).OrderByDescending(UnitsOf).Take(_spec.Top!.Value);
        return largest.Order().Select(index => FigureOf(group, view, _cells.At(group, index)));

        double UnitsOf(int index)
        {
            var cell = _cells.At(group, index);
            return _readings[cell.Cohort][view].UnitsOf(cell.Place);
        }
    }

    private Figure[] Ranks(int group, int view)
    {
        var cell = _cells.At(group, 0);
        var figures = _readings[cell.Cohort][view].QuantilesOf(cell.Place);
        foreach (ref var figure in figures.AsSpan())
            figure = Shown(_spec, figure) with { Group = _cells.NameOf(group), View = view };

        return figures;
    }
}
