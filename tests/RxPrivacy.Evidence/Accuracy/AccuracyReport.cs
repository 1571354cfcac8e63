using RxPrivacy.Specs;

namespace RxPrivacy.Evidence.Accuracy;

/// <summary>Prints the tables of docs/accuracy.md.</summary>
internal static class AccuracyReport
{
    // A target counts as met when the measured variance is this many standard errors below it.
    private const int Sureness = 3;

    private const double BaselinePrecision = 0.025;

    /// <summary>Returns whether every target was met. One that was not is named on standard error.</summary>
    public static bool Print(TextWriter output)
    {
        var pure = PrintPureVariances(output);
        PrintIntervals(output, pure);
        var gaussian = PrintGaussianVariances(output);

        var failures = pure.Concat(gaussian).Where(row => !row.MeetsTarget).ToList();
        foreach (var (scenario, ours) in failures)
        {
            var name = $"{scenario.Name} at δ = {scenario.Pipeline.Delta}";
            Console.Error.WriteLine($"{name}: a variance of {ours.Variance} is not surely within {scenario.Target:N1}.");
        }

        return failures.Count == 0;
    }

    private static List<Result> PrintPureVariances(TextWriter output)
    {
        output.Table(
            "Variance of a count at ε = 1 and δ = 0, with its standard error:",
            "Decay", "RxPrivacy", "Stated", "Plain tree", "k-ary tree with subtraction", "The paper", "Noise on each step",
            "Randomised response");
        List<Result> results = [];
        foreach (var scenario in Scenario.Pure)
        {
            var ours = Ours(scenario);
            var isCount = scenario.Kind == MetricKind.Count;
            output.Row(
                scenario.Name,
                Cell(ours),
                Stated(scenario),
                Cell(Simulation.Run(scenario, Methods.PlainTree, precision: 0.01)),
                isCount ? SubtractingTree.Describe(scenario.Plan.Views) : "none",
                isCount ? Baseline(scenario, Methods.Paper) : "none",
                Baseline(scenario, Methods.NoiseOnEachStep),
                isCount ? Baseline(scenario, Methods.RandomisedResponse) : "none");
            results.Add(new(scenario, ours));
        }

        return results;
    }

    private static void PrintIntervals(TextWriter output, List<Result> results)
    {
        output.Table("The 95% interval of the same counts:", "Decay", "Margin", "Lower bound on any margin", "Coverage, %");
        foreach (var (scenario, ours) in results)
        {
            var forecast = scenario.Plan.Forecast;
            output.Row(scenario.Name, $"{forecast.Margin:N1}", $"{forecast.LowerBound:N2}", Coverage(ours));
        }
    }

    private static List<Result> PrintGaussianVariances(TextWriter output)
    {
        output.Table(
            "Variance of a count at ε = 1 and δ = 10⁻⁶, with its standard error:",
            "Decay", "RxPrivacy", "Stated", "Reference", "Measured ÷ reference", "Coverage, %");
        List<Result> results = [];
        foreach (var scenario in Scenario.Gaussian)
        {
            var ours = Ours(scenario);
            output.Row(
                scenario.Name,
                Cell(ours),
                Stated(scenario),
                $"{scenario.Reference:N1}",
                $"{ours.Variance.Mean / scenario.Reference:N3}",
                Coverage(ours));
            results.Add(new(scenario, ours));
        }

        return results;
    }

    // Enough lanes to decide the target if the stated variance is right.
    private static Simulation Ours(Scenario scenario)
    {
        var headroom = (scenario.Target / scenario.StatedVariance) - 1;
        var precision = Math.Clamp(headroom / (2 * Sureness), 0.002, 0.01);
        return Simulation.Run(scenario, Methods.Ours, precision);
    }

    private static string Baseline(Scenario scenario, Method method) => Cell(Simulation.Run(scenario, method, BaselinePrecision));

    private static string Cell(Simulation simulation) => string.Join("; ", simulation.Variances);

    private static string Stated(Scenario scenario)
    {
        static string AsVariance(double stdDev) => (stdDev * stdDev).ToString(stdDev < 3 ? "N2" : "N1", null);
        return string.Join("; ", scenario.Plan.Forecast.StdDevs.Select(AsVariance));
    }

    private static string Coverage(Simulation simulation) =>
        $"{100 * simulation.Coverage.Mean:N2} ± {100 * simulation.Coverage.StandardError:N2}";

    private sealed record Result(Scenario Scenario, Simulation Ours)
    {
        public bool MeetsTarget => Ours.Variance.Mean + (Sureness * Ours.Variance.StandardError) <= Scenario.Target;
    }
}
