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
    // The heights are rounded to whole numbers on a scale that makes the kernel this high at age 0.
    private const int FirstHeight = 4096;

    // Each of the kernel's boxes is about this many times as long as the one before. The decay is drawn more finely.
    private const double KernelGrowth = 1.5;
    private const double DecayGrowth = 1.08;

    // A decay that never ends is cut off after this many horizons, by which the damping has faded it out.
    private const int HorizonsDrawn = 32;

    // The descent moves the logarithm of each height. A move grows while it goes downhill, and turns back when it does not.
    private const int Rounds = 250;
    private const double FirstMove = 0.1;
    private const double LargestMove = 0.3;
    private const double SpeedUp = 1.2;
    private const double TurnBack = -0.5;
    private const double LeastHeight = 1e-20;
    private const double GreatestHeight = 1e20;

    // The factor by which the variance may rise for the sake of a shorter kernel.
    private const double AllowedRise = 1.001;

    private static readonly Memo<(ViewSet, long), long[]> Known = new(DecayMemo.Capacity);

    // The kernel is a sum of boxes that all start at age 0. These are their lengths, rising.
    private readonly long[] _lengths;

    // A decay that never ends is faded out over its horizon, by moving this far inside the unit circle.
    private readonly double _damping;

    private readonly BoxSpectra _spectra;

    private KernelPlanner(ViewSet views, long longest)
    {
        var usefulLength = views[0] is ExponentialWeights ? 2 * views[0].Memory : views.LongestReach;
        var length = Math.Min(longest, usefulLength);
        _lengths = BoxLengths(views, length);

        var horizon = views[0].Horizon;
        var isEndless = horizon > 0;
        _damping = isEndless ? 0.5 / horizon : 0;

        var decayLength = isEndless ? horizon : views.LongestReach;
        var bands = FrequencyBands(Math.Max(length, decayLength));
        var decays = views.Select(view => AsBoxes(view, isEndless ? HorizonsDrawn * horizon : view.Reach)).ToArray();
        double[] powers = [.. bands.Select(band => band.Width * decays.Sum(decay => PowerOf(decay, band.Middle)))];
        _spectra = new BoxSpectra(powers, _lengths.Length, (box, band) => BoxResponse(_lengths[box], bands[band].Middle));
    }

    /// <summary>A layout for <see cref="StepKernel"/>, no longer than given.</summary>
    public static long[] Choose(ViewSet views, long longest) =>
        Known.Get((views, longest), () => new KernelPlanner(views, longest).Fit(), DecayMemo.SizeOf(views[0]));

    // Lengths that grow geometrically, and the length of each window, so that the kernel can step down where one ends.
    private static long[] BoxLengths(ViewSet views, long length)
    {
        var lengths = new SortedSet<long>(Edges(length, KernelGrowth));
        foreach (var window in views.OfType<WindowWeights>())
        {
            if (window.Length < length)
                lengths.Add(window.Length);
        }

        return [.. lengths];
    }

    // Whole numbers that grow geometrically from 1 to the last.
    private static IEnumerable<long> Edges(long last, double growth)
    {
        for (var edge = 1L; edge < last; edge = (long)Math.Ceiling(edge * growth))
            yield return edge;

        yield return last;
    }

    // Cuts 0 to π into bands. The low ones resolve the ripple of the longest box, and the others widen with the frequency.
    private static List<(double Middle, double Width)> FrequencyBands(long longestBox)
    {
        var narrowest = Math.PI / 8 / longestBox;
        List<(double Middle, double Width)> bands = [];
        var from = 0.0;
        while (from < Math.PI)
        {
            var wanted = Math.Max(narrowest, from / 300);
            var width = Math.Min(wanted, Math.PI - from);
            bands.Add((from + (width / 2), width));
            from += width;
        }

        return bands;
    }

    // A decay up to some age as a staircase: a box ends at each edge, as high as the mean weight drops there.
    private static List<(long Length, double Height)> AsBoxes(Weights view, long extent)
    {
        long[] edges = [0, .. Edges(extent, DecayGrowth)];

        // The mean weight from each edge to the next. After the last it is 0.
        var means = new double[edges.Length];
        for (var i = 0; i < edges.Length - 1; i++)
        {
            var span = edges[i + 1] - edges[i];
            means[i] = view.Sum(edges[i], span) / span;
        }

        List<(long Length, double Height)> boxes = [];
        for (var i = 1; i < edges.Length; i++)
        {
            var drop = means[i - 1] - means[i];
            if (drop != 0)
                boxes.Add((edges[i], drop));
        }

        return boxes;
    }

    // The frequency response of a box, less the factor 1 / (1 − z), which cancels between the decay and the kernel.
    private Complex BoxResponse(long length, double frequency) => 1 - Complex.Exp(new Complex(-_damping, -frequency) * length);

    private double PowerOf(List<(long Length, double Height)> decay, double frequency)
    {
        var response = Complex.Zero;
        foreach (var box in decay)
            response += box.Height * BoxResponse(box.Length, frequency);

        return Math.Pow(response.Magnitude, 2);
    }

    private long[] Fit()
    {
        var heights = Descend();
        return ToLayout(Shorten(heights));
    }

    // Resilient descent on the logarithms of the boxes' heights, from a kernel shaped like 1 / √age.
    private double[] Descend()
    {
        var heights = _lengths.Select(length => 1 / Math.Sqrt(length)).ToArray();
        heights[0] *= 4;
        var moves = heights.Select(_ => FirstMove).ToArray();
        var slopes = new double[heights.Length];
        for (var round = 0; round < Rounds; round++)
        {
            Variance(heights, slopes);
            for (var box = 0; box < heights.Length; box++)
            {
                var isDownhill = moves[box] * slopes[box] < 0;
                var move = moves[box] * (isDownhill ? SpeedUp : TurnBack);
                moves[box] = Math.Clamp(move, -LargestMove, LargestMove);
                heights[box] = Math.Clamp(heights[box] * Math.Exp(moves[box]), LeastHeight, GreatestHeight);
            }
        }

        return heights;
    }

    // Boxes at the far end that barely help are not worth their memory. Each is merged into the one before it.
    private double[] Shorten(double[] heights)
    {
        var slopes = new double[heights.Length];
        var allowed = Variance(heights, slopes) * AllowedRise;
        while (heights.Length > 1)
        {
            var shorter = heights[..^1];
            shorter[^1] += heights[^1];
            var isGoodEnough = Variance(shorter, slopes) <= allowed;
            if (!isGoodEnough)
                break;

            heights = shorter;
        }

        return heights;
    }

    // Rounds the kernel to whole numbers, and lists the length and the height of each box that is left.
    private long[] ToLayout(double[] heights)
    {
        // The kernel's height just before each box ends. After the last it is 0.
        var levels = new long[heights.Length + 1];
        var total = heights.Sum();
        for (var box = 0; box < heights.Length; box++)
            levels[box] = (long)Math.Round(FirstHeight * heights[box..].Sum() / total);

        // A kernel must drop after age 0, or undoing it would not be stable.
        levels[0] = Math.Max(levels[0], levels[1] + 1);

        List<long> layout = [];
        for (var box = 0; box < heights.Length; box++)
        {
            var drop = levels[box] - levels[box + 1];
            if (drop > 0)
                layout.AddRange(_lengths[box], drop);
        }

        return [.. layout];
    }

    // Returns the variance up to a constant factor, and fills in half the slope of its logarithm along each height.
    private double Variance(double[] heights, double[] slopes)
    {
        Span<double> falls = stackalloc double[heights.Length];
        var spread = _spectra.Spread(heights, falls);

        // Walks down the kernel's steps. Half the slope of ‖c‖² along a box's height is the kernel's area over that box.
        var squaredNorm = 0.0;
        var area = 0.0;
        var level = heights.Sum();
        for (var box = 0; box < heights.Length; box++)
        {
            var width = _lengths[box] - (box == 0 ? 0 : _lengths[box - 1]);
            squaredNorm += width * level * level;
            area += width * level;
            slopes[box] = area;
            level -= heights[box];
        }

        for (var box = 0; box < heights.Length; box++)
            slopes[box] = (slopes[box] / squaredNorm) - (falls[box] / spread);

        return squaredNorm * spread;
    }
}
