using RxPrivacy.Decays;
using RxPrivacy.Mechanisms.Dyadic;
using RxPrivacy.Numerics;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Metrics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Operators.Tests.Privacy.Measurement;

// Planning is outside the privacy core, so the core must refuse any plan that would add too little noise.
public sealed class WrongPlanTests
{
    private static readonly Terms OneEvent = Terms.Pure(epsilon: 1, Sensitivity.Single);
    private static readonly Terms WithDelta = new(new Allowance(1, IsConcentrated: true), Sensitivity.Single);
    private static readonly Fraction Half = new(1, 2);

    [Fact]
    public void PlanForMoreEpsilonOrLessSensitivity_IsRefused()
    {
        var plan = DyadicSum.Even(new WindowWeights(4), OneEvent);

        AssertRefused("other terms", () => Terms.Pure(Half, Sensitivity.Single).Start(plan, lanes: 1, NoiseSource.Secure()));
        AssertRefused("other terms", () => Terms.Pure(1, Sensitivity.Move).Start(plan, lanes: 1, NoiseSource.Secure()));
    }

    [Theory]
    [InlineData("sum", 0)]
    [InlineData("distinct", 0)]
    [InlineData("unlisted keys", 1e-6)]
    public void MetricGivenThePlanOfALargerShare_IsRefused(string metric, double delta)
    {
        var pipeline = new PipelineSpec { Epsilon = 1, Delta = delta, Tick = TimeSpan.FromSeconds(1) };
        var kind = metric switch { "sum" => MetricKind.Count, "distinct" => MetricKind.Distinct, _ => MetricKind.Histogram };
        var whole = new MetricSpec { Name = "m", Kind = kind, Share = 1, Decay = Decay.Window(8) };
        var terms = new MetricTerms(pipeline, whole with { Share = Half }, new Layouts());

        AssertRefused("other terms", () =>
        {
            // An unlisted key has no counter until it is selected.
            var running = terms.Start(MetricPlan.Create(pipeline, whole), NoiseSource.UnsafeNone());
            for (var i = 0; i < 1000; i++)
                running.Add(tick: 0, time: 0, user: default, new() { Present = true, Payload = "key", Value = 1 });
            for (var tick = 0; tick < 8; tick++)
                running.Close(tick);
            return running;
        });
    }

    [Fact]
    public void TreeForAfterARestart_MustHaveTheSameTerms()
    {
        var ahead = TreeCalibration.Of(OneEvent, [1, 4], [Half, Half]);
        var generous = TreeCalibration.Even(Terms.Pure(epsilon: 2, Sensitivity.Single), [1]);

        AssertRefused("different terms", () => new AheadCalibration(ahead, generous, fading: null));
    }

    [Fact]
    public void Tree_MaySpendItsAllowance_AndNotABillionthMore()
    {
        var tree = TreeCalibration.Of(OneEvent, [1, 4], [Half, Half]);

        Assert.Equal([2, 2], tree.Levels.Select(level => level.Noise.Scale));
        AssertRefused("spend more", () => TreeCalibration.Of(OneEvent, [1, 4], [Half, Half + new Fraction(1, 1_000_000_000)]));
    }

    [Fact]
    public void TreeThatPaysForOneLevelWithANegativeOther_IsRefused() =>
        AssertRefused("no ε", () => TreeCalibration.Of(OneEvent, [1, 4], [2, -1]));

    [Theory]
    [InlineData(2, 4, 8)]
    [InlineData(1, 4, 6)]
    public void TreeWhoseBlocksAreNotNested_IsRefused(long first, long second, long third) =>
        AssertRefused("not nested", () => TreeCalibration.Even(OneEvent, [first, second, third]));

    [Fact]
    public void BandsThatOverspendOrAssumeLessSensitivity_AreRefused()
    {
        var tree = TreeCalibration.Even(OneEvent, [1]);

        AssertRefused("spend more", () => new BandCalibration(OneEvent, [new(0, tree), new(1, tree)]));
        AssertRefused("another sensitivity", () => new BandCalibration(Terms.Pure(1, Sensitivity.Move), [new(0, tree)]));
    }

    [Theory]
    [InlineData(1, 5, 4, -2)]
    [InlineData(4, 1, 1, 5)]
    public void KernelWithANegativeStepOrOutOfOrder_IsRefused(long length, long height, long nextLength, long nextHeight) =>
        AssertRefused("does not decrease", () => new KernelCalibration(WithDelta, new([length, height, nextLength, nextHeight])));

    [Fact]
    public void KernelWithoutDelta_IsRefused() =>
        AssertRefused("needs a δ", () => new KernelCalibration(OneEvent, new StepKernel([1, 1])));

    [Fact]
    public void CalibrationFromOutsideTheCore_IsRefused() =>
        AssertRefused("No proof", () => OneEvent.Start(new Plan(new Foreign(), new Prying(null)), 1, NoiseSource.Secure()));

    [Theory]
    [InlineData("metric/0/counter/0/", false)]
    [InlineData("metric/0/counter/", false)]
    [InlineData("metric/0/", false)]
    [InlineData("roster/", false)]
    [InlineData("metric/0/counter/1/", true)]
    public void Estimator_CanReachNoSavedStateButItsOwn(string section, bool isOwn)
    {
        var plan = new Plan(new KernelCalibration(WithDelta, new StepKernel([1, 1])), new Prying(section));
        var counter = WithDelta.Start(plan, lanes: 1, NoiseSource.Secure());
        counter.Step([7]);

        var failure = Record.Exception(() =>
            Archive.Save(new MemoryStore(), "metric/0/", false, archive => counter.Persist(archive.Within("counter"))));

        Assert.Equal(isOwn ? null : $"The section {section} belongs to another part of the state.", failure?.Message);
    }

    private static void AssertRefused(string reason, Func<object> start) =>
        Assert.Contains(reason, Assert.Throws<InvalidOperationException>(start).Message, StringComparison.Ordinal);

    private sealed record Plan(Calibration Calibration, Estimator Estimator) : ICounterPlan
    {
        public long Remembered => 1;

        public Estimator NewEstimator(int lanes) => Estimator;
    }

    private sealed class Foreign() : Calibration(OneEvent)
    {
        public override Counter Start(int lanes, NoiseSource noise, Estimator estimator) => throw new NotSupportedException();
    }

    private sealed class Prying(string section) : Estimator
    {
        public override void Take(int level, NoisedRow row)
        {
        }

        public override void Read(long steps, Weights view, Span<double> into) => throw new NotSupportedException();

        public override void Persist(Archive archive) => archive.Store.Read(section);
    }
}
