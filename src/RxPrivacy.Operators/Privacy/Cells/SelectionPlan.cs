using RxPrivacy.Decays;
using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// The test that selects keys. Time is cut into epochs of a few lengths. When an epoch ends, each key that occurred in it has
/// its number of users, or without a cap of events, noised and compared with a threshold.
/// <para>Guarantees: a protected unit takes part in at most one test for each of its events and each length, and adds at most 1
/// to each. The noise covers that within the allowance. The chances that a test which is run only because of that unit passes
/// add up to half the metric's δ.</para>
/// <para>The caller must: test each key once in each of its epochs, with fresh noise, and show nothing of a failed test.</para>
/// </summary>
internal sealed class SelectionPlan
{
    // Keeps the chance on the safe side of the rounding in the normal tail.
    private const double Margin = 1 - 1e-6;

    public SelectionPlan(
        PipelineSpec pipeline, MetricSpec metric, ViewSet views, Allowance allowance, long eventsPerUnit, Layouts layouts)
    {
        MinUsers = metric.MinUsers ?? 1;
        WasSavedInFormat1 = layouts.WasSavedInFormat1;
        KeepsEverything = views[0] is TotalWeights || metric.CountsDistinctInWindows;
        Spans = layouts.Get("epochs", () => ChooseSpans(pipeline, views));
        History = layouts.Get("history", () => KeepsEverything ? 1 : Math.Min(views.LongestReach, Limits.WindowTicks));

        var testsPerUnit = eventsPerUnit * Spans.Length;
        (Noise, Gain) = DiscreteGaussian.For(squaredSensitivity: testsPerUnit, allowance.Amount);

        var chancePerTest = pipeline.Delta * metric.Share.ToDouble() / 2 / testsPerUnit * Margin;
        var sigmas = Special.Bisect(0, 37, z => Special.NormalTail(z) <= chancePerTest);

        // A count of 1 stands at the gain. For a whole m ≥ 1, the discrete Gaussian reaches m no more often than the continuous
        // one exceeds m − 1 (Canonne, Kamath and Steinke, 2020, Proposition 25).
        Threshold = Gain + Math.Ceiling(Noise.Scale * sigmas) + 1;
    }

    /// <summary>The part of the metric's ρ that goes to selection.</summary>
    public static Fraction Part { get; } = new(2, 5);

    /// <summary>The lengths of the epochs, rising. All of them begin anew when the longest does.</summary>
    public long[] Spans { get; }

    /// <summary>Over how many of the latest ticks a newly selected key is counted.</summary>
    public long History { get; }

    /// <summary>
    /// For a running total, and for the changes of a distinct count: all earlier sums count, as if they fell in the tick of
    /// the selection.
    /// </summary>
    public bool KeepsEverything { get; }

    /// <summary>How many lanes a key brings with it.</summary>
    public required int LanesPerKey { get; init; }

    /// <summary>The least count that is tested. It stands as 1, and each further user adds 1.</summary>
    public int MinUsers { get; }

    /// <inheritdoc cref="Layouts.WasSavedInFormat1"/>
    public bool WasSavedInFormat1 { get; }

    public DiscreteGaussian Noise { get; }

    public long Gain { get; }

    /// <summary>A key is selected when gain × that count + noise is at least this.</summary>
    public double Threshold { get; }

    /// <summary>How many users or events give a key an even chance.</summary>
    public double EvenChance => (Threshold / Gain) + MinUsers - 1;

    /// <summary>The first step of the epoch in which a step lies. Steps count from 1.</summary>
    public long EpochStart(int level, long step) => step - ((step - 1) % Spans[^1] % Spans[level]);

    // Short epochs catch a sudden hit at once, and long ones a key in steady use. Each is at most about ten times the last.
    private static long[] ChooseSpans(PipelineSpec pipeline, ViewSet views)
    {
        var longest = Math.Clamp(pipeline.TickCount ?? long.MaxValue, 1, views.Max(view => view.Memory));
        var shorterCount = (int)Math.Ceiling(Math.Log10(longest));
        var shorter = Enumerable.Range(0, shorterCount).Select(i => Math.Pow(longest, (double)i / shorterCount));
        return [.. shorter.Select(span => (long)Math.Round(span)), longest];
    }
}
