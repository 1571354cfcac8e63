using System.Numerics;
using RxPrivacy.Decays;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Specs;

namespace RxPrivacy.Planning;

/// <summary>
/// Fits the heights of a step kernel c to minimise ‖c‖² · mean |G / C|², the variance, where G and C are the frequency
/// responses of the decay and the kernel. The noise is scaled to whatever kernel results, so this cannot cost privacy.
/// </summary>
internal sealed class KernelPlanner
{
    private const int FirstHeight = 4096;
    private const int Rounds = 250;

    private static readonly Memo<(ViewSet, long), long[]> Known = new(DecayMemo.Capacity);

    private readonly long[] _lengths;

    // Each box's response at each frequency, less the factor 1 / (1 − z) that it shares with the decay's.
    private readonly BoxSpectra _spectra;

    private KernelPlanner(ViewSet views, long longest)
    {
        var horizon = views[0].Horizon;
        var length = Math.Min(longest, views[0] is ExponentialWeights ? 2 * views[0].Memory : views.LongestReach);
        _lengths = [.. Edges(length, 1.5).Concat(views.OfType<WindowWeights>().Select(w => w.Length).Where(w => w < length)).Distinct().Order()];

        // A decay that never ends is faded out over its horizon, by moving inside the unit circle.
        var damping = horizon > 0 ? 0.5 / horizon : 0;
        var extent = horizon > 0 ? 32 * horizon : views.LongestReach;
        List<(double At, double Width)> frequencies = [];
        for (double from = 0, width; from < Math.PI; from += width)
        {
            width = Math.Min(Math.Max(Math.PI / 8 / Math.Max(length, horizon > 0 ? horizon : extent), from / 300), Math.PI - from);
            frequencies.Add((from + (width / 2), width));
        }

        Complex Box(long boxLength, double frequency) => 1 - Complex.Exp(new Complex(-damping, -frequency) * boxLength);
        var decays = views.Select(view => AsBoxes(view, horizon > 0 ? extent : view.Reach)).ToArray();
        double PowerOf((long Length, double Height)[] decay, double frequency)
        {
            var response = Complex.Zero;
            foreach (var box in decay)
                response += box.Height * Box(box.Length, frequency);

            return Math.Pow(response.Magnitude, 2);
        }

        double[] powers = [.. frequencies.Select(f => f.Width * decays.Sum(decay => PowerOf(decay, f.At)))];
        _spectra = new BoxSpectra(powers, _lengths.Length, (box, f) => Box(_lengths[box], frequencies[f].At));
    }

    /// <summary>A layout for <see cref="StepKernel"/>, no longer than given.</summary>
    public static long[] Choose(ViewSet views, long longest) =>
        Known.Get((views, longest), () => new KernelPlanner(views, longest).Fit(), DecayMemo.SizeOf(views[0]));

    private static IEnumerable<long> Edges(long last, double growth)
    {
        for (var edge = 1L; edge < last; edge = (long)Math.Ceiling(edge * growth))
            yield return edge;

        yield return last;
    }

    private static (long Length, double Height)[] AsBoxes(Weights view, long extent)
    {
        long[] edges = [0, .. Edges(extent, 1.08)];
        double[] means = [.. edges.Zip(edges.Skip(1), (from, to) => view.Sum(from, to - from) / (to - from)), 0];
        return [.. edges.Skip(1).Select((edge, i) => (Length: edge, Height: means[i] - means[i + 1])).Where(box => box.Height != 0)];
    }

    // Resilient descent on the logarithms of the boxes' heights, from a kernel shaped like 1 / √age.
    private long[] Fit()
    {
        var heights = _lengths.Select(length => 1 / Math.Sqrt(length)).ToArray();
        heights[0] *= 4;
        var moves = heights.Select(_ => 0.1).ToArray();
        var slopes = new double[heights.Length];
        for (var round = 0; round < Rounds; round++)
        {
            Variance(heights, slopes);
            for (var j = 0; j < heights.Length; j++)
            {
                moves[j] = Math.Clamp(moves[j] * (moves[j] * slopes[j] < 0 ? 1.2 : -0.5), -0.3, 0.3);
                heights[j] = Math.Clamp(heights[j] * Math.Exp(moves[j]), 1e-20, 1e20);
            }
        }

        // Steps at the far end that barely help are not worth their memory.
        var allowed = Variance(heights, slopes) * 1.001;
        while (heights is [.. var nearer, var before, var last] && (double[])[.. nearer, before + last] is var shorter && Variance(shorter, slopes) <= allowed)
            heights = shorter;

        long[] steps = [.. heights.Select((_, j) => (long)Math.Round(FirstHeight * heights[j..].Sum() / heights.Sum())), 0];
        steps[0] = Math.Max(steps[0], steps[1] + 1);
        return [.. Enumerable.Range(0, heights.Length).Where(j => steps[j] > steps[j + 1]).SelectMany(j => (long[])[_lengths[j], steps[j] - steps[j + 1]])];
    }

    // Returns the variance up to a constant factor, and fills in the slope of its logarithm along each height.
    private double Variance(double[] heights, double[] slopes)
    {
        Span<double> falls = stackalloc double[heights.Length];
        var spread = _spectra.Spread(heights, falls);
        double norm = 0, area = 0, step = heights.Sum();
        for (var j = 0; j < heights.Length; j++)
        {
            var width = _lengths[j] - (j == 0 ? 0 : _lengths[j - 1]);
            norm += width * step * step;
            slopes[j] = area += width * step;
            step -= heights[j];
        }

        for (var j = 0; j < heights.Length; j++)
            slopes[j] = (slopes[j] / norm) - (falls[j] / spread);

        return norm * spread;
    }
}
