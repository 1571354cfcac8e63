using RxPrivacy.Specs;

namespace RxPrivacy.Evidence.Accuracy;

/// <summary>Prints the tables of docs/accuracy.md.</summary>
internal static class AccuracyReport
{
    // A target counts as met when the measured variance is this many standard errors below it.
    private const int Sureness = 3;

    private const double BaselinePrecision = 0.025;

    /// <summary>Returns whether every target was met.</summary>
    public static bool Print(TextWriter output)
    {
        output.Table(
            "Variance of a count at ε = 1 and δ = 0, with its standard error:",
            "Decay", "RxPrivacy", "Stated", "Target", "The paper", "Noise on each step", "Randomised response");
        List<(Scenario Scenario, Simulation Ours)> rows = [];
        foreach (var scenario in Scenario.Pure)
        {
            var ours = Ours(scenario);
            string Baseline(Method method, bool applies = true) => applies ? Cell(Simulation.Run(scenario, method, BaselinePrecision)) : "none";
            var isCount = scenario.Kind == MetricKind.Count;
            output.Row(
                scenario.Name,
                Cell(ours),
                Stated(scenario),
                Verdict(scenario, ours, $"{scenario.Target:#,0.#}{(ours.Variances.Length > 1 ? " in all" : "")}"),
                Baseline(Methods.Paper, isCount),
                Baseline(Methods.NoiseOnEachStep),
                Baseline(Methods.RandomisedResponse, isCount));
            rows.Add((scenario, ours));
        }

        output.Table("The 95% interval of the same counts:", "Decay", "Margin", "Lower bound on any margin", "Coverage, %");
        foreach (var (scenario, ours) in rows)
            output.Row(scenario.Name, $"{scenario.Plan.Forecast.Margin:N1}", $"{scenario.Plan.Forecast.LowerBound:N2}", Coverage(ours));

        output.Table(
            "Variance of a count at ε = 1 and δ = 10⁻⁶, with its standard error:",
            "Decay", "RxPrivacy", "Stated", "Reference", "Measured ÷ reference", "Target", "Coverage, %");
        foreach (var scenario in Scenario.Gaussian)
        {
            var ours = Ours(scenario);
            output.Row(
                scenario.Name,
                Cell(ours),
                Stated(scenario),
                $"{scenario.Reference:N1}",
                $"{ours.Variance.Mean / scenario.Reference:N3}",
                Verdict(scenario, ours, $"{scenario.Target / scenario.Reference:N2}"),
                Coverage(ours));
            rows.Add((scenario, ours));
        }

        return rows.All(row => IsMet(row.Scenario, row.Ours));
    }

    // Enough lanes to decide the target if the stated variance is right.
    private static Simulation Ours(Scenario scenario) =>
        Simulation.Run(scenario, Methods.Ours, Math.Clamp(((scenario.Target / scenario.StatedVariance) - 1) / (2 * Sureness), 0.002, 0.01));

    private static bool IsMet(Scenario scenario, Simulation ours) => ours.Variance.Mean + (Sureness * ours.Variance.StandardError) <= scenario.Target;

    private static string Verdict(Scenario scenario, Simulation ours, string target) => IsMet(scenario, ours) ? target : $"{target}, NOT MET";

    private static string Cell(Simulation simulation) => string.Join("; ", simulation.Variances);

    private static string Stated(Scenario scenario) =>
        string.Join("; ", scenario.Plan.Forecast.StdDevs.Select(stdDev => (stdDev * stdDev).ToString(stdDev < 3 ? "N2" : "N1", null)));

    private static string Coverage(Simulation simulation) => $"{100 * simulation.Coverage.Mean:N2} ± {100 * simulation.Coverage.StandardError:N2}";
}
