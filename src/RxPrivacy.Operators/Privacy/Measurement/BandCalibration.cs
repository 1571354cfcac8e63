using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>One band of ages: a tree that measures the stream, delayed by the band's first age.</summary>
internal sealed record Band(long FirstAge, TreeCalibration Tree);

/// <summary>
/// The measurement of the paper's PolynomialSum.
/// <para>Guarantees: the terms, on an endless stream. Each step passes once through each band's tree, and the trees' ε add up
/// to no more than the allowance.</para>
/// <para>The caller must: choose the bands from public facts alone, and list them by rising age.</para>
/// </summary>
internal sealed class BandCalibration : Calibration
{
    private readonly Band[] _bands;

    public BandCalibration(Terms terms, IEnumerable<Band> bands)
        : base(terms)
    {
        _bands = [.. bands];
        var spent = _bands.Aggregate(default(Fraction), (sum, band) => sum + band.Tree.Terms.Allowance.Epsilon);
        RequireShape(spent <= terms.Allowance.Epsilon, "its bands spend more than its allowance");
        RequireShape(_bands.All(band => band.Tree.Terms.Sensitivity == terms.Sensitivity), "a band has another sensitivity");
    }

    public override Counter Start(int lanes, NoiseSource noise, Estimator estimator) =>
        new BandCounter(_bands, lanes, noise, estimator);

    private sealed class BandCounter(Band[] bands, int lanes, NoiseSource noise, Estimator estimator) : Counter(lanes, estimator)
    {
        private readonly int _lanes = lanes;

        // The exact ticks, until the oldest band has had them.
        private readonly RowLog<Int128> _ticks = new(lanes, bands[^1].FirstAge + 1);

        // The trees of the bands that the stream is old enough for.
        private readonly List<Counter> _trees = [];

        public override long Steps => _ticks.End;

        public override void Step(ReadOnlySpan<Int128> tick)
        {
            var now = _ticks.End;
            tick.CopyTo(_ticks.Append());
            BeginBands();
            for (var band = 0; band < _trees.Count; band++)
                _trees[band].Step(_ticks[now - bands[band].FirstAge]);
        }

        // Each tree saves its own band's estimator.
        public override void Persist(Archive archive)
        {
            _ticks.Persist(archive.Within("ticks"));
            BeginBands();
            archive.Each(_trees);
        }

        private void BeginBands()
        {
            while (_trees.Count < bands.Length && bands[_trees.Count].FirstAge < Steps)
                _trees.Add(bands[_trees.Count].Tree.Start(_lanes, noise, Estimator.BeginBand()));
        }
    }
}
