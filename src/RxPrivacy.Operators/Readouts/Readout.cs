using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Releases;

namespace RxPrivacy.Readouts;

/// <summary>Where a selected key is counted.</summary>
internal readonly record struct KeyPlace(string Key, int Cohort, int Lane);

/// <summary>Turns a counter's estimates into a release. It sees noised values and public facts only.</summary>
internal static class Readout
{
    public static Figure Figure(MetricPlan plan, double units, NoiseSum error) => new Spread(plan, error).Around(units);

    public static MetricRelease Of(MetricPlan plan, Counter counter)
    {
        if (plan.Spec.AnyWindow)
            return OfAnyWindow(plan, counter);

        var views = new MetricRelease[plan.Views.Count];
        for (var i = 0; i < views.Length; i++)
        {
            var (values, error) = (Read(counter, plan.Views[i], plan.Lanes), plan.Counter.ErrorAt(counter.Steps, plan.Views[i]));
            views[i] = plan.Forecast.ShrinksWithCount ? new(new Shape(plan, values, error).Figures()) : OfLanes(plan, values, new Spread(plan, error));
        }

        return Join(views);
    }

    public static MetricRelease Of(MetricPlan plan, (Counter Counter, int Lanes)[] cohorts, KeyPlace[] keys) => Join([.. plan.Views.Select(view =>
    {
        var values = cohorts.Select(cohort => Read(cohort.Counter, view, cohort.Lanes)).ToArray();
        var spreads = cohorts.Select(cohort => new Spread(plan, plan.Counter.ErrorAt(cohort.Counter.Steps, view))).ToArray();
        double Units(int i) => values[keys[i].Cohort][keys[i].Lane];
        return Largest(plan, keys.Length, Units, i => spreads[keys[i].Cohort].Around(Units(i)) with { Key = keys[i].Key });
    })]);

    private static double[] Read(Counter counter, Weights view, int lanes)
    {
        var values = new double[lanes];
        counter.Read(view, values);
        return values;
    }

    private static MetricRelease OfLanes(MetricPlan plan, double[] values, Spread spread) =>
        Largest(plan, values.Length, lane => values[lane], lane => spread.Around(values[lane]) with { Index = lane });

    private static MetricRelease OfAnyWindow(MetricPlan plan, Counter counter)
    {
        var (read, steps) = (counter.Snapshot(), counter.Steps);
        Figure Over(int length)
        {
            Span<double> value = [0];
            read(new WindowWeights(length), value);
            return Figure(plan, value[0], plan.Counter.ErrorAt(steps, new WindowWeights(length)));
        }

        return new(1, _ => Over((int)plan.Views.LongestReach)) { AnyWindow = Over };
    }

    // The largest keys stay in their declared or sorted order.
    private static MetricRelease Largest(MetricPlan plan, int count, Func<int, double> value, Func<int, Figure> figure) =>
        plan.Spec.Top is { } top && top < count
            ? new([.. Enumerable.Range(0, count).OrderByDescending(value).Take(top).Order().Select(figure)])
            : new(count, figure);

    // Every window has the same number of figures.
    private static MetricRelease Join(MetricRelease[] views) =>
        views is [var only] ? only : new(views.Length * views[0].Count, i => views[i / views[0].Count][i % views[0].Count] with { View = i / views[0].Count });

    private readonly record struct Spread(double UnitsPerOne, double StdDev, double Margin)
    {
        public Spread(MetricPlan plan, NoiseSum error)
            : this(plan.UnitsPerOne, Math.Sqrt(error.Variance), error.Margin(plan.Confidence))
        {
        }

        // Adding 0 turns −0 into 0.
        public Figure Around(double units) => new((units / UnitsPerOne) + 0.0, StdDev / UnitsPerOne, (units - Margin) / UnitsPerOne, (units + Margin) / UnitsPerOne);
    }
}
