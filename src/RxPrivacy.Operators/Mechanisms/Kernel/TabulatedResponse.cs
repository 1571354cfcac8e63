using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RxPrivacy.Decays;
using RxPrivacy.Privacy.Measurement;

namespace RxPrivacy.Mechanisms.Kernel;

/// <summary>The response under any decay, by undoing the kernel one step at a time. It keeps 16 bytes for each step.</summary>
internal sealed class TabulatedResponse(StepKernel kernel, Weights view) : KernelResponse
{
    // A response whose square is less than this part of the energy is rounded away when it is added, with room to spare.
    private const double Negligible = 1e-17;

    private readonly Lock _gate = new();

    // By number of steps: the sum of the response's squares so far, and the sum of the response itself.
    private readonly List<double> _energies = [0];
    private readonly List<double> _totals = [0];

    // From here on the response is the weight divided by the kernel's area.
    private long _settled = kernel.EchoLength + (HasEnd(view) ? view.Reach : 0);

    // The last age at which the decay had weight, or the response was not negligible.
    private long _lastSignificant = HasEnd(view) ? view.Reach : long.MaxValue;

    public override double Energy(long steps)
    {
        lock (_gate)
        {
            // A kernel's length at a time, because each extension may find that the response has settled.
            while (_energies.Count <= Math.Min(steps, _settled))
            {
                var wanted = Math.Min(steps, _settled);
                Extend((int)Math.Min(wanted, _energies.Count + kernel.Length));
            }

            var near = (int)Math.Min(steps, _settled);
            var far = steps == near ? 0 : view.Powers(2, near, 1, steps - near) / Math.Pow(kernel.Area, 2);
            return _energies[near] + far;
        }
    }

    private static bool HasEnd(Weights view) => view is WindowWeights or TableWeights;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Extend(int steps)
    {
        var known = _energies.Count - 1;
        CollectionsMarshal.SetCount(_energies, steps + 1);
        CollectionsMarshal.SetCount(_totals, steps + 1);
        var energies = CollectionsMarshal.AsSpan(_energies);
        var totals = CollectionsMarshal.AsSpan(_totals);
        for (var age = known; age < steps; age++)
        {
            var response = view.At(age) / kernel.First;
            foreach (var (rows, factor) in kernel.Echoes)
                response += factor * (totals[age] - totals[(int)Math.Max(0, age - rows)]);

            totals[age + 1] = totals[age] + response;
            energies[age + 1] = energies[age] + (response * response);
            if (response * response > energies[age] * Negligible)
                _lastSignificant = Math.Max(_lastSignificant, age);
        }

        // Past the end of the decay, each response is a weighted mean of those within the kernel's length before it.
        // So once they have been negligible for that long they stay so, and the energy has its final value.
        if (steps - _lastSignificant > kernel.Length)
            _settled = steps;
    }
}
