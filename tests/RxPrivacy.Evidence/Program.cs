using System.Globalization;
using RxPrivacy.Evidence.Accuracy;
using RxPrivacy.Evidence.Audit;
using RxPrivacy.Evidence.Sqlp;

namespace RxPrivacy.Evidence;

internal static class Program
{
    private const string Usage = """
        Usage: dotnet run -c Release --project tests/RxPrivacy.Evidence -- COMMAND

          audit [TRIALS]   Bounds epsilon from below through the public operators, with and without planted faults.
                           TRIALS is at least 8,000. A text in its place picks the operators whose names hold it.
          accuracy         Measures the error of each mechanism and baseline by simulation.
          restarts         Works out what restarts cost where noise is drawn ahead.
          sqlp [USERS]     Runs the synthetic workload of DP-SQLP, with 10,000,000 users unless given.
          suggest          Measures how often suggested bounds are right, and how often they are wild.

        Each prints Markdown tables, and exits with 1 if a check or a target fails.
        """;

    private static int Main(string[] args)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
        bool? passed = args switch
        {
            ["audit"] => AuditReport.Print(Console.Out, AuditReport.Trials),
            ["audit", var text] when int.TryParse(text, out var trials) && trials >= Auditor.QuickTrials =>
                AuditReport.Print(Console.Out, trials),
            ["audit", var name] when Targets.All.Any(target => target.Name.Contains(name, StringComparison.Ordinal)) =>
                AuditReport.Print(Console.Out, AuditReport.Trials, name),
            ["accuracy"] => AccuracyReport.Print(Console.Out) & Latencies.Print(Console.Out),
            ["restarts"] => RestartCosts.Print(Console.Out),
            ["sqlp"] => SqlpBenchmark.Print(Console.Out, SqlpBenchmark.Users),
            ["sqlp", var text] when int.TryParse(text, out var users) && users is > 0 and <= SqlpBenchmark.Users =>
                SqlpBenchmark.Print(Console.Out, users),
            ["suggest"] => SuggestionReport.Print(Console.Out),
            _ => null,
        };
        if (passed is null)
            Console.Error.WriteLine(Usage);

        return passed switch { true => 0, false => 1, null => 2 };
    }
}
