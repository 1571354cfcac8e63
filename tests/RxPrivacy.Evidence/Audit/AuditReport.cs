using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Evidence.Audit;

/// <summary>The long form of the audit, on the system's random numbers. It prints the table of docs/privacy.md.</summary>
internal static class AuditReport
{
    public const int Trials = 40_000;

    private static readonly double[] Factors = [0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2];

    /// <summary>Returns whether the product passed and every planted fault was caught.</summary>
    public static bool Print(TextWriter output, int trials, string name = "")
    {
        var auditor = new Auditor(trials, _ => NoiseSource.Secure());
        var passed = true;
        output.Table(
            $"Lower bounds on ε at {100 * (1 - Auditor.Doubt):N1}% confidence, from {trials:N0} runs of each stream. "
                + $"The claim is ε = {Target.Epsilon}.",
            "Operator", "As built", "With a planted fault", "Least loss of noise caught");
        foreach (var target in Targets.All.Where(target => target.Name.Contains(name, StringComparison.Ordinal)))
        {
            string Cell(Fault fault)
            {
                var bound = auditor.LowerBound(target, fault);
                var breaksClaim = bound > Target.Epsilon;
                var isRight = breaksClaim == (fault != Fault.None);
                passed &= isRight;
                return $"{bound:N2}{(isRight ? "" : ", FAILED")}";
            }

            var caught = Factors.FirstOrDefault(factor => auditor.LowerBound(target, Fault.LessNoise(factor)) > Target.Epsilon);
            var asBuilt = Cell(Fault.None);
            var withFaults = string.Join("; ", target.Faults.Select(fault => $"{fault.Name} {Cell(fault)}"));
            output.Row(target.Name, asBuilt, withFaults, caught > 0 ? $"{100 * (1 - caught):N0}%" : "none");
        }

        return passed;
    }
}
