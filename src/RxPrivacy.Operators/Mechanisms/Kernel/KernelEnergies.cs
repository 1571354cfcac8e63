using RxPrivacy.Decays;
using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Measurement;

namespace RxPrivacy.Mechanisms.Kernel;

/// <summary>
/// The variance of a decayed sum per unit of noise variance, which is the energy of a <see cref="KernelResponse"/>.
/// Plans that have the same kernel share the work.
/// A running metric keeps its responses, which grow with its age. A forecast needs a response to its end, and so keeps
/// only the few numbers that it asked for.
/// </summary>
internal sealed class KernelEnergies(StepKernel kernel)
{
    private static readonly Memo<string, StepResponse> RunningSteps = new();
    private static readonly Memo<(string Kernel, Weights View), KernelResponse> RunningResponses = new();

    // Lets the windows of one forecast share a step response.
    private static readonly Memo<string, StepResponse> ForecastSteps = new(capacity: 1);
    private static readonly Memo<(string Kernel, Weights View), double[]> ForecastSamples = new(DecayMemo.Capacity);

    // Other plans can empty the shared memos. This one has room for all of a metric's windows, so no tick starts them again.
    private readonly Memo<Weights, KernelResponse> _responses = new(Limits.Views);

    /// <summary>For a running metric: the energy after some steps.</summary>
    public double At(long steps, Weights view) => _responses.Get(view, () => SharedResponse(view)).Energy(steps);

    /// <summary>For a forecast: the energy after each of some numbers of steps, which must follow from the decay alone.</summary>
    public double[] Sample(long[] steps, Weights view)
    {
        return ForecastSamples.Get((kernel.Name, view), WorkOut, DecayMemo.SizeOf(view));

        double[] WorkOut()
        {
            var response = NewResponse(view, ForecastSteps);
            return Array.ConvertAll(steps, response.Energy);
        }
    }

    private KernelResponse SharedResponse(Weights view) =>
        RunningResponses.Get((kernel.Name, view), () => NewResponse(view, RunningSteps));

    private KernelResponse NewResponse(Weights view, Memo<string, StepResponse> knownSteps)
    {
        var step = knownSteps.Get(kernel.Name, () => new StepResponse(kernel));
        return KernelResponse.Of(step, view);
    }
}
