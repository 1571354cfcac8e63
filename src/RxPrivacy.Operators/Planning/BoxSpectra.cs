using System.Numerics;
using System.Runtime.CompilerServices;

namespace RxPrivacy.Planning;

/// <summary>
/// The frequency responses of a kernel's boxes, and the sum over frequencies that fitting their heights minimises. The fit
/// spends nearly all its time here, so neighbouring frequencies are held in vectors and each is fetched once in a round.
/// The fit magnifies rounding: adding in another order would change the kernels that it finds.
/// </summary>
internal sealed class BoxSpectra
{
    private readonly int _boxes;

    // By group of frequencies. The last group is filled up with frequencies that have no power, and may hold only such.
    private readonly Vector<double>[] _powers;

    // By group of frequencies, and within each by box.
    private readonly Complexes[] _responses;

    /// <param name="powers">The power of the decay at each frequency.</param>
    /// <param name="boxes">How many boxes there are.</param>
    /// <param name="response">The response of a box at a frequency, given the place of each.</param>
    public BoxSpectra(double[] powers, int boxes, Func<int, int, Complex> response)
    {
        var width = Vector<double>.Count;
        _boxes = boxes;
        _powers = new Vector<double>[(powers.Length / width) + 1];
        _responses = new Complexes[_powers.Length * boxes];

        // The frequencies that only fill up the last group must not divide by zero.
        Array.Fill(_responses, new Complexes { Real = Vector<double>.One });
        for (var frequency = 0; frequency < powers.Length; frequency++)
        {
            var (group, lane) = Math.DivRem(frequency, width);
            _powers[group] = _powers[group].WithElement(lane, powers[frequency]);
            for (var box = 0; box < boxes; box++)
            {
                var value = response(box, frequency);
                ref var held = ref _responses[(group * boxes) + box];
                held.Real = held.Real.WithElement(lane, value.Real);
                held.Imaginary = held.Imaginary.WithElement(lane, value.Imaginary);
            }
        }
    }

    /// <summary>Σ power / |C|² over the frequencies, where C is the response of the first boxes at the given heights.</summary>
    /// <param name="heights">The height of each box that is used.</param>
    /// <param name="falls">Takes, for each height, half the rate at which the sum falls as that height rises.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Spread(ReadOnlySpan<double> heights, Span<double> falls)
    {
        var spread = 0.0;
        Span<Complexes> sums = stackalloc Complexes[heights.Length];
        for (var group = 0; group < _powers.Length; group++)
        {
            // C at these frequencies.
            var responses = _responses.AsSpan(group * _boxes, heights.Length);
            var real = Vector<double>.Zero;
            var imaginary = Vector<double>.Zero;
            for (var box = 0; box < heights.Length; box++)
            {
                var height = new Vector<double>(heights[box]);
                real += responses[box].Real * height;
                imaginary += responses[box].Imaginary * height;
            }

            var inverse = Vector<double>.One / ((real * real) + (imaginary * imaginary));
            var terms = _powers[group] * inverse;
            spread = AddInTurn(spread, terms);

            // A box's fall is the sum over frequencies of power · C / |C|⁴ times its own response, part by part.
            real *= terms * inverse;
            imaginary *= terms * inverse;
            if (group == _powers.Length - 1)
            {
                Finish(sums, responses, new Complexes { Real = real, Imaginary = imaginary }, falls);
                break;
            }

            for (var box = 0; box < sums.Length; box++)
            {
                ref var sum = ref sums[box];
                ref var response = ref responses[box];
                sum.Real += real * response.Real;
                sum.Imaginary += imaginary * response.Imaginary;
            }
        }

        return spread;
    }

    // Adds up each box's sums over the whole groups, and then its terms from the last group.
    private static void Finish(Span<Complexes> sums, Span<Complexes> lastResponses, Complexes lastFactors, Span<double> falls)
    {
        for (var box = 0; box < sums.Length; box++)
        {
            var real = AddInTurn(Vector.Sum(sums[box].Real), lastFactors.Real * lastResponses[box].Real);
            var imaginary = AddInTurn(Vector.Sum(sums[box].Imaginary), lastFactors.Imaginary * lastResponses[box].Imaginary);
            falls[box] = real + imaginary;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double AddInTurn(double sum, Vector<double> terms)
    {
        for (var lane = 0; lane < Vector<double>.Count; lane++)
            sum += terms[lane];

        return sum;
    }

    private struct Complexes
    {
        public Vector<double> Real;
        public Vector<double> Imaginary;
    }
}
