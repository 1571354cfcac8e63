using RxPrivacy.Decays;
using RxPrivacy.Mechanisms.Kernel;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Specs;

namespace RxPrivacy.Operators.Tests.Mechanisms;

public sealed class KernelResponseTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(60)]
    [InlineData(1440)]
    [InlineData(10_080)]
    public void OrdinaryWindow_HasTheVeryEnergiesOfUndoingTheKernelInFull(int length)
    {
        var view = new WindowWeights(length);
        var kernel = KernelFor(view, longest: 1 << 17);
        var expected = EnergiesInFull(kernel, view, kernel.EchoLength + length);
        var response = KernelResponse.Of(new StepResponse(kernel), view);

        Assert.Equal(expected[^1], response.Energy(1L << 50));
        Assert.Equal(expected, expected.Select((_, steps) => response.Energy(steps)));
    }

    [Theory]
    [InlineData(20_000, 20_000, 1 << 17)]
    [InlineData(3, 20_000, 1 << 17)]
    [InlineData(300_000, 300_000, 16)]
    [InlineData(300_000, 300_000, 268)]
    [InlineData(1 << 24, 1 << 24, 16)]
    [InlineData(100_000, 1 << 24, 1 << 17)]
    [InlineData(1 << 20, 1 << 24, 2048)]
    [InlineData(1 << 22, 1 << 24, 1 << 17)]
    public void LongWindowOrKernel_AgreesWithUndoingTheKernelInFull(int length, int plannedFor, int longestKernel)
    {
        var view = new WindowWeights(length);
        var kernel = KernelFor(new WindowWeights(plannedFor), longestKernel);

        AssertAgrees(kernel, view, kernel.EchoLength + length);
    }

    [Fact]
    public void LongRunningTotal_AgreesWithUndoingTheKernelInFull()
    {
        var view = new TotalWeights(1 << 21);

        AssertAgrees(KernelFor(view, longest: 1 << 17), view, view.Horizon);
    }

    [Fact]
    public void Energy_DoesNotDependOnWhatWasAskedBefore()
    {
        var view = new WindowWeights(20_000);
        var kernel = KernelFor(view, longest: 1 << 17);
        var aged = KernelResponse.Of(new StepResponse(kernel), view);
        aged.Energy(1L << 50);

        foreach (var steps in (long[])[1, 77, 19_999, 20_001, 123_457, 400_000])
            Assert.Equal(KernelResponse.Of(new StepResponse(kernel), view).Energy(steps), aged.Energy(steps));
    }

    [Fact]
    public void TheMostWindowsOfTheGreatestLength_TakeLittleMemory()
    {
        var step = new StepResponse(KernelFor(new WindowWeights(1 << 24), longest: 1 << 17));
        var before = GC.GetAllocatedBytesForCurrentThread();

        for (var i = 0; i < 64; i++)
            Assert.True(KernelResponse.Of(step, new WindowWeights((1 << 24) - i)).Energy(1L << 25) > 0);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 160 << 20);
    }

    private static StepKernel KernelFor(Weights view, long longest) => new(KernelPlanner.Choose(new ViewSet(view), longest));

    private static void AssertAgrees(StepKernel kernel, Weights view, long lastStep)
    {
        var expected = EnergiesInFull(kernel, view, lastStep);
        var response = Assert.IsType<WindowResponse>(KernelResponse.Of(new StepResponse(kernel), view));
        var aroundTheEdge = Enumerable.Range((int)view.Reach - 2, 5).Where(steps => steps <= lastStep);
        var spread = Enumerable.Range(1, 1000).Select(i => (int)(lastStep * i / 1000));

        foreach (var steps in Enumerable.Range(1, 200).Concat(aroundTheEdge).Concat(spread))
            Assert.Equal(1, Math.Sqrt(response.Energy(steps) / expected[steps]), tolerance: 1e-6);

        if (view is WindowWeights)
            Assert.Equal(1, Math.Sqrt(response.Energy(1L << 50) / expected[^1]), tolerance: 1e-6);
    }

    // The definition, with a table of every step and no short cut.
    private static double[] EnergiesInFull(StepKernel kernel, Weights view, long steps)
    {
        var energies = new double[steps + 1];
        var totals = new double[steps + 1];
        for (var age = 0; age < steps; age++)
        {
            var response = view.At(age) / kernel.First;
            foreach (var (rows, factor) in kernel.Echoes)
                response += factor * (totals[age] - totals[Math.Max(0, age - rows)]);

            totals[age + 1] = totals[age] + response;
            energies[age + 1] = energies[age] + (response * response);
        }

        return energies;
    }
}
