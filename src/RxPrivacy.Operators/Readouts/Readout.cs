using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Metrics;
using RxPrivacy.Releases;

namespace RxPrivacy.Readouts;

/// <summary>Turns what the privacy core hands out into a release. It sees noised values and public facts only.</summary>
internal static class Readout
{
    /// <summary>The release of one tick. A metric that has not yet begun has measured nothing.</summary>
    public static MetricRelease Of(MetricPlan plan, Measured? measured) => measured switch
    {
        Measured.Sums sums when plan.Spec.AnyWindow => OfAnyWindow(plan, sums.Estimate),
        Measured.Sums sums => OfSums(plan, sums.Estimate),
        Measured.SelectedKeys keys => Join([.. plan.Views.Select(view => OfSelectedKeys(plan, keys, view))]),
        Measured.DistinctWindows windows => OfDistinctWindows(plan, windows),
        _ => MetricRelease.Empty,
    };

    private static MetricRelease OfSums(MetricPlan plan, Estimate estimate)
    {
        var views = new MetricRelease[plan.Views.Count];
        for (var i = 0; i < views.Length; i++)
        {
            var units = Read(estimate, plan.Views[i]);
            var error = plan.Counter.ErrorAt(estimate.Steps, plan.Views[i]);
            views[i] = plan.Forecast.ShrinksWithCount
                ? new MetricRelease(new Shape(plan, units, error).Figures())
                : OfLanes(plan, units, new Spread(plan, error));
        }

        return Join(views);
    }

    private static MetricRelease OfLanes(MetricPlan plan, double[] units, Spread spread) =>
        Largest(plan, units.Length, lane => units[lane], lane => spread.Around(units[lane]) with { Index = lane });

    private static MetricRelease OfSelectedKeys(MetricPlan plan, Measured.SelectedKeys measured, Weights view)
    {
        var keys = measured.Keys;
        var units = Array.ConvertAll(measured.Cohorts, cohort => Read(cohort, view));
        var spreads = Array.ConvertAll(measured.Cohorts, cohort => new Spread(plan, plan.Counter.ErrorAt(cohort.Steps, view)));
        double UnitsOf(int i) => units[keys[i].Cohort][keys[i].Lane];
        Figure FigureOf(int i) => spreads[keys[i].Cohort].Around(UnitsOf(i)) with { Key = keys[i].Key };
        return Largest(plan, keys.Length, UnitsOf, FigureOf);
    }

    private static MetricRelease OfDistinctWindows(MetricPlan plan, Measured.DistinctWindows measured)
    {
        var figures = new Figure[measured.Windows.Length];
        Span<double> count = [0];
        for (var view = 0; view < figures.Length; view++)
        {
            var window = plan.DistinctWindows[view];
            var (anchors, changes) = measured.Windows[view];
            count.Clear();
            anchors.Read(DistinctWindowPlan.Latest, count);
            changes?.Read(window.SinceAnchor, count);
            figures[view] = new Spread(plan, window.ErrorAt(measured.Steps)).Around(count[0]) with { View = view };
        }

        return new(figures);
    }

    private static MetricRelease OfAnyWindow(MetricPlan plan, Estimate estimate)
    {
        var read = estimate.Snapshot();
        var steps = estimate.Steps;
        Figure Over(int length)
        {
            var window = new WindowWeights(length);
            Span<double> units = [0];
            read(window, units);
            return new Spread(plan, plan.Counter.ErrorAt(steps, window)).Around(units[0]);
        }

        return new(1, _ => Over((int)plan.Views.LongestReach)) { AnyWindow = Over };
    }

    private static double[] Read(Estimate estimate, Weights view)
    {
        var units = new double[estimate.Lanes];
        estimate.Read(view, units);
        return units;
    }

    // The largest keys stay in their declared or sorted order.
    private static MetricRelease Largest(MetricPlan plan, int count, Func<int, double> value, Func<int, Figure> figure)
    {
        if (plan.Spec.Top is not { } top || top >= count)
            return new(count, figure);

        var largest = Enumerable.Range(0, count).OrderByDescending(value).Take(top);
        return new([.. largest.Order().Select(figure)]);
    }

    private static MetricRelease Join(MetricRelease[] views) => views is [var only] ? only : JoinSeveral(views);

    // Every window has the same number of figures.
    private static MetricRelease JoinSeveral(MetricRelease[] views)
    {
        var perView = views[0].Count;
        return new(views.Length * perView, index =>
        {
            var (view, place) = Math.DivRem(index, perView);
            return views[view][place] with { View = view };
        });
    }

    /// <summary>The error of an estimate, in the units of the lanes.</summary>
    private readonly record struct Spread(double UnitsPerOne, double StdDev, double Margin)
    {
        public Spread(MetricPlan plan, NoiseSum error)
            : this(plan.UnitsPerOne, Math.Sqrt(error.Variance), error.Margin(plan.Confidence))
        {
        }

        // Adding 0 turns −0 into 0.
        public Figure Around(double units) => new(
            Value: (units / UnitsPerOne) + 0.0,
            StdDev: StdDev / UnitsPerOne,
            Low: (units - Margin) / UnitsPerOne,
            High: (units + Margin) / UnitsPerOne);
    }
}
