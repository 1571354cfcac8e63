using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Guards;
using RxPrivacy.Mechanisms.Dyadic;
using RxPrivacy.Mechanisms.Kernel;
using RxPrivacy.Mechanisms.Tree;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Specs;

namespace RxPrivacy.Planning;

/// <summary>Chooses the mechanism for a decay.</summary>
/// <param name="Mechanism">What the user asked for.</param>
/// <param name="LongestKernel">How many ticks a kernel may span, given the memory that each lane can have.</param>
/// <param name="Layouts">The metric's earlier choices, and where new ones go.</param>
internal sealed record CounterPlanner(Mechanism Mechanism, long LongestKernel, Layouts Layouts)
{
    private const double DefaultWindowsBeta = 1.5;
    private const double DefaultBandsBeta = 0.5;

    /// <summary>Whether a new tree may have its noise drawn ahead.</summary>
    public required bool MayDrawAhead { get; init; }

    /// <summary>A plan whose layout is kept under a name.</summary>
    public CounterPlan Plan(string name, ViewSet views, Terms terms)
    {
        if (Mechanism.IsDyadic)
            return Dyadic(name, views, terms);

        if (terms.Allowance.IsConcentrated)
        {
            var kernel = new StepKernel(Layouts.Get(name, () => KernelPlanner.Choose(views, LongestKernel)));
            return new CorrelatedNoise(new KernelCalibration(terms, kernel), views);
        }

        return Tree(name, views, terms);
    }

    private CounterPlan Tree(string name, ViewSet views, Terms terms)
    {
        var plain = TreePlanner.Build(Layouts.Get(name, () => TreePlanner.Choose(views, terms)), views, terms);
        var ahead = Layouts.Get($"{name} ahead", () => MayDrawAhead ? TreePlanner.ChooseAhead(views, plain) : []);
        if (ahead is [])
            return plain;

        Fading? fading = views[0].Horizon == 0 ? new(views.Max(view => view.Memory), views.LongestReach) : null;
        return new AheadTree(TreePlanner.Calibrate(ahead, terms), plain, fading);
    }

    private CounterPlan Dyadic(string name, ViewSet views, Terms terms)
    {
        if (views.Count > 1)
        {
            Require.That(Mechanism.Beta is null or > 1, "beta", "For several windows, beta must be above 1 and up to 4.");
            return DyadicSum.AllWindows(views.LongestReach, Mechanism.Beta ?? DefaultWindowsBeta, terms);
        }

        var view = views[0];
        if (view is PolynomialWeights or TableWeights)
            return Bands(name, view, terms);

        Require.That(
            Mechanism.Beta is null,
            "beta",
            "beta applies only to a polynomial or custom decay, or to several windows of a sum. Leave it out.");
        if (view is not ExponentialWeights decay)
            return DyadicSum.Even(view, terms);

        var totalWeight = Layouts.Get(name, () => DyadicExponential.TotalWeight(decay));
        return new DyadicExponential(decay, totalWeight, terms);
    }

    private DyadicBands Bands(string name, Weights view, Terms terms)
    {
        var beta = Mechanism.Beta ?? DefaultBandsBeta;
        var rises = view is TableWeights { NeverRises: false };
        Require.That(beta < 1, "beta", "For a polynomial or custom decay, beta must be from 0.01 to 0.99.");
        Require.That(!rises, "mechanism", "The dyadic mechanism needs a decay that never rises with age.");
        var layout = Layouts.Get(name, () => DyadicBands.Layout(view, beta));
        return new DyadicBands(layout, beta, view, terms);
    }
}
