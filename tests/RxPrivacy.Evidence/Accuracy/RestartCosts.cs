using RxPrivacy.Engines;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Evidence.Accuracy;

/// <summary>What restarts cost a count whose noise is drawn ahead, from the exact variance that each release states.</summary>
internal static class RestartCosts
{
    private const int Moments = 40;

    private static readonly string[] Rows =
        ["window 64", "window 1,024", "α = 0.99", "α = 0.999", "running total over 1,023 ticks"];

    /// <summary>Returns true: there is no target.</summary>
    public static bool Print(TextWriter output)
    {
        output.Table(
            "Mean variance of a count under restarts:",
            "Decay", "None", "After one", "For ticks", "One at every tick", "At the worst interval");
        foreach (var scenario in Scenario.Pure.Where(scenario => Rows.Contains(scenario.Name)))
        {
            var view = scenario.Plan.Views[0];
            var topSpan = (int)scenario.Plan.Levels[^1].Span;
            var memory = (int)view.Memory;
            var isTotal = view.Horizon > 0;
            var (from, ticks) = isTotal ? (0, memory) : (Math.Max(scenario.WarmUp, 2 * memory), 12 * memory);
            double Every(int interval) =>
                Variances(scenario, from + ticks, tick => tick > 0 && tick % interval == 0)[from..].Average();

            var intervals = Enumerable.Range(1, Moments).Select(step => 1 + (step * 3 * memory / Moments)).Distinct();
            var moments = Enumerable.Range(0, Moments).Select(step => from + (step * (isTotal ? memory : topSpan) / Moments));
            var afterOne =
                moments.SelectMany(at => Variances(scenario, isTotal ? memory : at + memory, tick => tick == at)[at..]);
            output.Row(
                scenario.Name,
                $"{Every(int.MaxValue):N1}",
                $"{afterOne.Average():N1}",
                isTotal ? "the rest" : $"{memory:N0}",
                $"{Every(1):N1}",
                $"{intervals.Max(Every):N1}");
        }

        return true;
    }

    private static double[] Variances(Scenario scenario, int ticks, Func<int, bool> restartsAt)
    {
        var metric = scenario.Metric(Mechanism.Auto, lanes: 1);
        var store = new MemoryStore();
        var engine = Engine.Create(scenario.Pipeline, [metric], NoiseSource.UnsafeNone());
        var variances = new double[ticks];
        for (var tick = 0; tick < ticks; tick++)
        {
            if (restartsAt(tick))
            {
                engine.Save(store);
                engine = Engine.Restore(scenario.Pipeline, [metric], NoiseSource.UnsafeNone(), store, tick);
            }

            variances[tick] = Math.Pow(engine.Close()[0][0].StdDev, 2);
        }

        return variances;
    }
}
