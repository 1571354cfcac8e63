using RxPrivacy.Evidence.Audit;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>The quick form of the audit. It catches the loss of half the noise, or what a target lists in its place.</summary>
public sealed class AuditTests
{
    public static TheoryData<string> Names { get; } = [.. Targets.All.Select(target => target.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void Operator_Passes_AndEveryFaultPlantedInItIsCaught(string name)
    {
        var target = Targets.All.Single(target => target.Name == name);

        Assert.InRange(Auditor.Quick.LowerBound(target, Fault.None), 0, Target.Epsilon);
        Assert.All(target.Faults, fault =>
            Assert.InRange(Auditor.Quick.LowerBound(target, fault), 1.05 * Target.Epsilon, double.MaxValue));
    }
}
