using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Mechanisms.Dyadic;

/// <summary>
/// The paper's PolynomialSum, for any decay that never rises. Band j holds the ages with (1 − β)ʲ &lt; g ≤ (1 − β)ʲ⁻¹,
/// at weight (1 − β)ʲ, and is a WindowSum of the stream delayed to its first age. Like the paper's, its memory grows with
/// the stream.
/// </summary>
internal sealed class DyadicBands : CounterPlan
{
    private const double LeastWeight = 1e-12;
    private const long OldestAge = 1L << 40;
    private const long FirstBandsPart = 1L << 40;

    private readonly List<BandPlan> _bands = [];
    private readonly long _reach;

    /// <param name="layout">From <see cref="Layout"/>.</param>
    /// <param name="beta">The relative error allowed.</param>
    /// <param name="decay">The decay that the bands follow.</param>
    /// <param name="terms">What all bands together may spend, and on what.</param>
    public DyadicBands(long[] layout, double beta, Weights decay, Terms terms)
    {
        var rows = layout.Chunk(3).Select(row => (Number: row[0], EndAge: row[1], Part: row[2])).ToArray();
        var epsilonPerPart = terms.Allowance.Epsilon / rows.Sum(row => row.Part);
        var firstAge = 0L;
        foreach (var (number, endAge, part) in rows)
        {
            var window = new WindowWeights(endAge - firstAge);
            var sum = DyadicSum.Even(window, Terms.Pure(epsilonPerPart * part, terms.Sensitivity));
            _bands.Add(new BandPlan(firstAge, window, Math.Pow(1 - beta, number), sum));
            firstAge = endAge;
        }

        _reach = decay.Reach;
        Calibration = new BandCalibration(terms, [.. _bands.Select(band => new Band(band.FirstAge, band.Sum.Calibration))]);
    }

    public override string Method => "PolynomialSum";

    public override Calibration Calibration { get; }

    public override long Remembered => 3 * _reach;

    protected override long Period => _bands.Max(band => band.Sum.Levels[^1].Span);

    /// <summary>
    /// For each band that is not empty: its number j, the age at which it ends, and its part of ε, ∝ (1 − β)^(2j/3).
    /// </summary>
    public static long[] Layout(Weights decay, double beta)
    {
        List<long> layout = [];
        var firstAge = 0L;
        for (var number = 1; firstAge < OldestAge && decay.At(firstAge) > decay.At(0) * LeastWeight; number++)
        {
            var endAge = FirstAgeAtMost(decay, Math.Pow(1 - beta, number), from: firstAge);
            if (endAge == firstAge)
                continue;

            var firstNumber = layout.Count > 0 ? layout[0] : number;
            var part = Math.Ceiling(FirstBandsPart * Math.Pow(1 - beta, 2.0 * (number - firstNumber) / 3));
            layout.AddRange([number, endAge, (long)part]);
            firstAge = endAge;
        }

        return [.. layout];
    }

    public override Estimator NewEstimator(int lanes) => new BandEstimator(_bands, lanes);

    public override NoiseSum ErrorAt(long steps, Weights view)
    {
        var error = default(NoiseSum);
        foreach (var band in _bands.TakeWhile(band => band.FirstAge < steps))
            error += band.Sum.ErrorAt(steps - band.FirstAge, band.Window).Times(band.Weight);

        return error;
    }

    // The first age at which the decay has fallen to a weight, by bisection.
    private static long FirstAgeAtMost(Weights decay, double weight, long from)
    {
        var low = from;
        var high = OldestAge;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (decay.At(middle) > weight)
                low = middle + 1;
            else
                high = middle;
        }

        return low;
    }

    private sealed class BandPlan(long firstAge, WindowWeights window, double weight, DyadicSum sum)
    {
        public long FirstAge => firstAge;

        public WindowWeights Window => window;

        public double Weight => weight;

        public DyadicSum Sum => sum;
    }

    // Each band's own estimator takes that band's rows, and is saved with them.
    private sealed class BandEstimator(List<BandPlan> bands, int lanes) : Estimator
    {
        private readonly List<Estimator> _begun = [];
        private readonly double[] _oneBand = new double[lanes];

        public override Estimator BeginBand()
        {
            _begun.Add(bands[_begun.Count].Sum.NewEstimator(lanes));
            return _begun[^1];
        }

        public override void Take(int level, NoisedRow row) => throw new NotSupportedException();

        public override void Read(long steps, Weights view, Span<double> into)
        {
            for (var i = 0; i < _begun.Count; i++)
            {
                Array.Clear(_oneBand);
                _begun[i].Read(steps - bands[i].FirstAge, bands[i].Window, _oneBand);
                Lanes.Add(into, _oneBand, bands[i].Weight);
            }
        }
    }
}
