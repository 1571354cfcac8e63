using RxPrivacy.State;

namespace RxPrivacy.Privacy.Noise;

/// <summary>
/// One number for each lane, with noise added. It is all that code outside the privacy core is ever handed of a sum.
/// <para>Guarantees: it holds only what a <see cref="NoiseSource"/> wrote, now or before the state was saved.</para>
/// <para>The caller must: scale the distribution to the exact numbers, as a calibration does.</para>
/// </summary>
internal sealed class NoisedRow(int lanes) : IPersistent
{
    private readonly double[] _values = new double[lanes];

    /// <summary>The noised numbers, until the next measurement takes their place.</summary>
    public ReadOnlySpan<double> Values => _values;

    public void Measure(ReadOnlySpan<Int128> exact, Distribution distribution, NoiseSource noise) =>
        noise.Perturb(exact, distribution, _values);

    public void Measure(ReadOnlySpan<Int128> tick, TreeNoise noise) => noise.Perturb(tick, _values);

    /// <summary>Takes the residuals of a block that opens, which are noise alone.</summary>
    public void Open(int level, TreeNoise noise) => noise.Open(level, _values);

    public void Persist(Archive archive)
    {
        if (archive.Count(_values.Length) != _values.Length)
            throw Archive.Damaged("a row has the wrong length");

        archive.Values<double>(_values);
    }
}
