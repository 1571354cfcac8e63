using RxPrivacy.Decays;
using RxPrivacy.Engines;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Evidence.Accuracy;

/// <summary>Starts a run of some independent lanes. Each call of the result closes an empty tick and gives its figures.</summary>
internal delegate Func<MetricRelease> Method(Scenario scenario, int lanes, int seed);

/// <summary>The ways to publish a count that are compared.</summary>
internal static class Methods
{
    public static Method Ours { get; } = ByEngine(Mechanism.Auto);

    /// <summary>The planned tree with no noise drawn ahead.</summary>
    public static Method PlainTree { get; } = ByEngine(Mechanism.PlainTree);

    public static Method Paper { get; } = ByEngine(Mechanism.Dyadic());

    /// <summary>
    /// Laplace noise on each tick. A distinct count is noised itself, and one event moves it for a whole window.
    /// </summary>
    public static Method NoiseOnEachStep { get; } = (scenario, lanes, seed) =>
    {
        var views = scenario.Plan.Views;
        var noise = NoiseSource.UnsafeSeeded(seed);
        return scenario.Kind == MetricKind.Distinct
            ? StepByStep(new(new WindowWeights(1)), Sensitivity.Single * views.LongestReach, lanes, noise)
            : StepByStep(views, Sensitivity.Single, lanes, noise);
    };

    /// <summary>Only for streams of one bit a step.</summary>
    public static Method RandomisedResponse { get; } = (scenario, lanes, seed) =>
        StepByStep(scenario.Plan.Views, Sensitivity.Single, lanes, new FlippedBits(scenario.Pipeline.Epsilon, new Random(seed)));

    private static Method ByEngine(Mechanism mechanism) => (scenario, lanes, seed) =>
    {
        var engine = Engine.Create(scenario.Pipeline, [scenario.Metric(mechanism, lanes)], NoiseSource.UnsafeSeeded(seed));
        return () => engine.Close()[0];
    };

    // A tree of one level, whose estimate is the decayed sum of the noisy ticks. It states no interval.
    private static Func<MetricRelease> StepByStep(ViewSet views, Sensitivity sensitivity, int lanes, NoiseSource noise)
    {
        var terms = Terms.Pure(epsilon: 1, sensitivity);
        var counter = terms.Start(TreePlanner.Build([1, 1], views, terms), lanes, noise);
        var empty = new Int128[lanes];
        var values = new double[views.Count * lanes];
        var release = new MetricRelease(values.Length, i => new Figure(values[i], double.NaN, double.NaN, double.NaN));
        return () =>
        {
            counter.Step(empty);
            Array.Clear(values);
            for (var view = 0; view < views.Count; view++)
                counter.Estimate.Read(views[view], values.AsSpan(view * lanes, lanes));

            return release;
        };
    }

    // Flips each bit with chance 1 / (1 + e^ε), and corrects for that.
    private sealed class FlippedBits(double epsilon, Random random) : NoiseSource
    {
        private readonly double _flip = 1 / (1 + Math.Exp(epsilon));

        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy)
        {
            for (var i = 0; i < exact.Length; i++)
                noisy[i] = (((int)exact[i] ^ (random.NextDouble() < _flip ? 1 : 0)) - _flip) / (1 - (2 * _flip));
        }
    }
}
