using RxPrivacy.Decays;
using RxPrivacy.Guards;
using RxPrivacy.Mechanisms.Dyadic;
using RxPrivacy.Mechanisms.Kernel;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Specs;

namespace RxPrivacy.Planning;

/// <summary>Chooses the mechanism for a decay.</summary>
/// <param name="Mechanism">What the user asked for.</param>
/// <param name="LongestKernel">How many ticks a kernel may span, given the memory that each lane can have.</param>
/// <param name="Layouts">The metric's earlier choices, and where new ones go.</param>
internal sealed record CounterPlanner(Mechanism Mechanism, long LongestKernel, Layouts Layouts)
{
    public CounterPlan Plan(string name, ViewSet views, Allowance allowance, Sensitivity sensitivity)
    {
        if (Mechanism.IsDyadic)
            return Dyadic(name, views, allowance.Epsilon, sensitivity);

        return allowance.IsConcentrated
            ? new CorrelatedNoise(new StepKernel(Layouts.Get(name, () => KernelPlanner.Choose(views, LongestKernel))), views, allowance.Amount, sensitivity)
            : TreePlanner.Build(Layouts.Get(name, () => TreePlanner.Choose(views, allowance.Amount, sensitivity)), views, allowance.Amount, sensitivity);
    }

    private CounterPlan Dyadic(string name, ViewSet views, Fraction epsilon, Sensitivity sensitivity)
    {
        if (views.Count > 1)
        {
            Require.That(Mechanism.Beta is null or > 1, "beta", "For several windows, beta must be above 1 and up to 4.");
            return DyadicSum.AllWindows(views.LongestReach, Mechanism.Beta ?? 1.5, epsilon, sensitivity);
        }

        var view = views[0];
        if (view is PolynomialWeights or TableWeights)
        {
            var beta = Mechanism.Beta ?? 0.5;
            Require.That(beta < 1, "beta", "For a polynomial or custom decay, beta must be from 0.01 to 0.99.");
            Require.That(view is not TableWeights { NeverRises: false }, "mechanism", "The dyadic mechanism needs a decay that never rises with age.");
            return new DyadicBands(Layouts.Get(name, () => DyadicBands.Layout(view, beta)), beta, view, epsilon, sensitivity);
        }

        Require.That(Mechanism.Beta is null, "beta", "beta applies only to a polynomial or custom decay, or to several windows of a sum. Leave it out.");
        return view is ExponentialWeights decay
            ? new DyadicExponential(decay, Layouts.Get(name, () => DyadicExponential.TotalWeight(decay)), epsilon, sensitivity)
            : DyadicSum.Even(view, epsilon, sensitivity);
    }
}
