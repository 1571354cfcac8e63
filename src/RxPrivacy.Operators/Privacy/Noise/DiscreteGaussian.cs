using System.Numerics;
using RxPrivacy.Numerics;

namespace RxPrivacy.Privacy.Noise;

/// <summary>
/// P(z) ∝ exp(−z² / 2σ²) for a whole σ (Canonne, Kamath and Steinke, 2020, Algorithm 3).
/// <para>Guarantees: exactly that distribution. Added to integers whose ℓ2 sensitivity is Δ, it gives Δ² / 2σ² zero-concentrated
/// differential privacy.</para>
/// <para>The caller must: multiply its measurements by the gain that <see cref="For"/> gives, and by no more.</para>
/// </summary>
internal sealed class DiscreteGaussian : Distribution
{
    private const int LeastSigma = 4096;

    private readonly BigInteger _sigma;
    private readonly long _narrowSigma;
    private readonly DiscreteLaplace _proposal;

    public DiscreteGaussian(BigInteger sigma)
    {
        _sigma = sigma;
        _proposal = new DiscreteLaplace(new Fraction(sigma, 1));
        _narrowSigma = _proposal.IsNarrow ? (long)sigma : 0;
    }

    public override double Scale => (double)_sigma;

    /// <summary>σ², which is right to within 3 parts in 10⁷ at σ = 1 and to every digit from σ = 2.</summary>
    public override double Variance => Scale * Scale;

    public override bool IsNarrow => _proposal.IsNarrow;

    /// <summary>
    /// The noise that gives ρ-zCDP to measurements which are first multiplied by the gain. The gain makes σ so large
    /// that rounding it up to a whole number costs no accuracy.
    /// </summary>
    public static (DiscreteGaussian Noise, long Gain) For(Fraction squaredSensitivity, Fraction rho)
    {
        var variance = squaredSensitivity / (rho * 2);
        Fraction leastVariance = LeastSigma * LeastSigma;
        var gain = (long)(leastVariance / variance).CeilingOfRoot();
        var sigma = (variance * gain * gain).CeilingOfRoot();
        return (new DiscreteGaussian(sigma), gain);
    }

    // A Laplace value y of scale σ is kept with probability exp(−(|y| − σ)² / 2σ²).
    public override long Sample(RandomBits bits)
    {
        var sigma = _narrowSigma;
        while (true)
        {
            var y = _proposal.Sample(bits);
            var gap = Math.Abs(Math.Abs(y) - sigma);
            var squaresFitInLong = sigma < 1 << 22 && gap < 1L << 29;
            var kept = squaresFitInLong
                ? Coins.Exp(bits, gap * gap, 2 * sigma * sigma)
                : Coins.Exp(bits, Math.BigMul(gap, gap), Math.BigMul(2 * sigma, sigma));
            if (kept)
                return y;
        }
    }

    public override BigInteger SampleWide(RandomBits bits)
    {
        while (true)
        {
            var y = _proposal.SampleWide(bits);
            var gap = BigInteger.Abs(y) - _sigma;
            if (Coins.Exp(bits, gap * gap, 2 * _sigma * _sigma))
                return y;
        }
    }
}
