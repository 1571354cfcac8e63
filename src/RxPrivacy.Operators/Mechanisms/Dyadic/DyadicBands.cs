using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Mechanisms.Dyadic;

/// <summary>
/// The paper's PolynomialSum, for any decay that never rises. Band j holds the ages with (1 − β)ʲ &lt; g ≤ (1 − β)ʲ⁻¹,
/// at weight (1 − β)ʲ, and is a WindowSum of the stream delayed to its first age. Every step passes through every band,
/// so the bands' ε add up. Like the paper's, its memory grows with the stream.
/// </summary>
internal sealed class DyadicBands : CounterPlan
{
    private const double LeastWeight = 1e-12;
    private const long OldestAge = 1L << 40;

    private readonly Band[] _bands;
    private readonly long _reach;

    /// <param name="layout">From <see cref="Layout"/>.</param>
    /// <param name="beta">The relative error allowed.</param>
    /// <param name="decay">The decay that the bands follow.</param>
    /// <param name="epsilon">The ε of all bands together.</param>
    /// <param name="sensitivity">The sensitivity of the ticks.</param>
    public DyadicBands(long[] layout, double beta, Weights decay, Fraction epsilon, Sensitivity sensitivity)
    {
        var rows = layout.Chunk(3).ToArray();
        var parts = rows.Sum(row => row[2]);
        _reach = decay.Reach;
        _bands = [.. rows.Select((row, i) =>
        {
            var start = i == 0 ? 0 : rows[i - 1][1];
            var window = new WindowWeights(row[1] - start);
            return new Band(start, window, Math.Pow(1 - beta, row[0]), DyadicSum.Even(window, epsilon * row[2] / parts, sensitivity));
        })];
    }

    public override string Method => "PolynomialSum";

    public override long Remembered => 3 * _reach;

    protected override long Period => _bands.Max(band => band.Sum.Levels[^1].Span);

    /// <summary>For each band that is not empty: its number j, the age at which it ends, and its part of ε, ∝ (1 − β)^(2j/3).</summary>
    public static long[] Layout(Weights decay, double beta)
    {
        List<long> layout = [];
        var start = 0L;
        for (var j = 1; start < OldestAge && decay.At(start) > decay.At(0) * LeastWeight; j++)
        {
            var (end, beyond) = (start, OldestAge);
            while (end < beyond)
            {
                var middle = (end + beyond) / 2;
                (end, beyond) = decay.At(middle) > Math.Pow(1 - beta, j) ? (middle + 1, beyond) : (end, middle);
            }

            if (end > start)
                layout.AddRange([j, end, (long)Math.Ceiling((1L << 40) * Math.Pow(1 - beta, 2.0 * (j - (layout is [var first, ..] ? first : j)) / 3))]);

            start = end;
        }

        return [.. layout];
    }

    public override Counter Start(int lanes, NoiseSource noise) => new Running(_bands, lanes, noise);

    public override NoiseSum ErrorAt(long steps, Weights view) => _bands.TakeWhile(band => band.Start < steps)
        .Aggregate(default(NoiseSum), (sum, band) => sum + band.Sum.ErrorAt(steps - band.Start, band.Window).Times(band.Weight));

    private sealed record Band(long Start, WindowWeights Window, double Weight, DyadicSum Sum);

    private sealed class Running(Band[] bands, int lanes, NoiseSource noise) : Counter
    {
        private readonly RowLog<Int128> _ticks = new(lanes, bands[^1].Start + 1);
        private readonly List<Counter> _begun = [];
        private readonly double[] _oneBand = new double[lanes];

        public override long Steps => _ticks.End;

        public override void Step(ReadOnlySpan<Int128> tick)
        {
            tick.CopyTo(_ticks.Append());
            BeginBands();
            for (var i = 0; i < _begun.Count; i++)
                _begun[i].Step(_ticks[Steps - 1 - bands[i].Start]);
        }

        public override void Read(Weights view, Span<double> into)
        {
            for (var i = 0; i < _begun.Count; i++)
            {
                Array.Clear(_oneBand);
                _begun[i].Read(bands[i].Window, _oneBand);
                Lanes.Add(into, _oneBand, bands[i].Weight);
            }
        }

        public override void Persist(Archive archive)
        {
            _ticks.Persist(archive.Within("ticks"));
            BeginBands();
            archive.Each(_begun);
        }

        private void BeginBands()
        {
            while (_begun.Count < bands.Length && bands[_begun.Count].Start < Steps)
                _begun.Add(bands[_begun.Count].Sum.Start(lanes, noise));
        }
    }
}
