using RxPrivacy.Decays;

namespace RxPrivacy.Mechanisms.Kernel;

/// <summary>
/// What one noise value adds to a decayed sum at each later step, once the kernel is undone. It follows from public facts
/// alone, is worked out as far as it is asked for, and is safe to share between threads.
/// </summary>
internal abstract class KernelResponse
{
    // A window of some 15,000 ticks fills a table this long, which takes 4 MiB.
    private const long LongestWindowTable = 1 << 18;

    // A metric has one running total, but a distinct count has one for each of its windows.
    private const long LongestTabulatedHorizon = 1 << 20;

    /// <summary>The response under one decay. Long windows and totals are read from a shared step response.</summary>
    public static KernelResponse Of(StepResponse step, Weights view) => view switch
    {
        WindowWeights when step.Kernel.EchoLength + view.Reach > LongestWindowTable => WindowResponse.OfWindow(step, view.Reach),
        TotalWeights when view.Horizon > LongestTabulatedHorizon => WindowResponse.OfTotal(step),
        _ => new TabulatedResponse(step.Kernel, view),
    };

    /// <summary>The sum of the squares of the response over its first steps: the variance per unit of noise variance.</summary>
    public abstract double Energy(long steps);
}
