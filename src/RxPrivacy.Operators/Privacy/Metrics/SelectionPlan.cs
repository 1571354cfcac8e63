using RxPrivacy.Decays;
using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// The test that selects keys. Time is cut into epochs at a few lengths. When an epoch ends, each key that occurred in it
/// has its number of protected units noised and compared with a threshold. A unit raises at most cap such numbers per
/// length, each by 1, and each that it alone made is tested once: so the chances of those passing add up to at most δ.
/// </summary>
internal sealed class SelectionPlan
{
    public SelectionPlan(PipelineSpec pipeline, Fraction share, ViewSet views, Allowance allowance, Layouts layouts)
    {
        Spans = layouts.Get("epochs", () =>
        {
            // Short epochs catch a sudden hit at once; long ones catch a key that is steadily in use.
            var longest = Math.Clamp(pipeline.TickCount ?? long.MaxValue, 1, views.Max(view => view.Memory));
            var above = (int)Math.Ceiling(Math.Log10(longest));
            return [.. Enumerable.Range(0, above).Select(i => (long)Math.Round(Math.Pow(longest, (double)i / above))), longest];
        });
        History = layouts.Get("history", () => views[0] is TotalWeights ? 1 : Math.Min(views.LongestReach, Limits.WindowTicks));
        KeepsEverything = views[0] is TotalWeights;

        var tests = (long)Sensitivity.EventsPerUnit(pipeline) * Spans.Length;
        (Noise, Gain) = DiscreteGaussian.For(tests, allowance.Amount);

        // For a whole m ≥ 1, the discrete Gaussian reaches m no more often than the continuous one exceeds m − 1
        // (Canonne, Kamath and Steinke, 2020, Proposition 25).
        var chance = pipeline.Delta * share.ToDouble() / 2 / tests * (1 - 1e-6);
        Threshold = Gain + Math.Ceiling(Noise.Scale * Special.Bisect(0, 37, z => Special.NormalTail(z) <= chance)) + 1;
    }

    /// <summary>The part of the metric's ρ that goes to selection.</summary>
    public static Fraction Part { get; } = new(2, 5);

    /// <summary>The lengths of the epochs, rising. All of them begin anew when the longest does.</summary>
    public long[] Spans { get; }

    /// <summary>Over how many of the latest ticks a newly selected key is counted.</summary>
    public long History { get; }

    /// <summary>For a running total: all earlier events count, as if they fell in the tick of the selection.</summary>
    public bool KeepsEverything { get; }

    public DiscreteGaussian Noise { get; }

    public long Gain { get; }

    /// <summary>A key is selected when gain × units + noise is at least this.</summary>
    public double Threshold { get; }

    public double EvenChance => Threshold / Gain;

    /// <summary>The first step of the epoch in which a step lies. Steps count from 1.</summary>
    public long EpochStart(int level, long step) => step - ((step - 1) % Spans[^1] % Spans[level]);
}
