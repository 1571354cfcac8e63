using RxPrivacy.Numerics;

namespace RxPrivacy.Decays;

/// <summary>Weight 1 for the latest ticks.</summary>
internal sealed record WindowWeights(long Length) : Weights
{
    public override long Reach => Length;

    public override bool IsFlat => true;

    public override double Sum(long age, long span) => Math.Clamp(Length - age, 0, span);

    public override double Powers(int power, long age, long span, long blocks)
    {
        var inside = Math.Clamp((Length - age) / span, 0, blocks);
        var partlyInside = inside < blocks ? Sum(age + (inside * span), span) : 0;
        return (inside * Special.WholePower(span, power)) + Special.WholePower(partlyInside, power);
    }

    public override double MeanEnergy(long span)
    {
        // At the window's far edge, a block has only 1, 2 … edge of its ticks inside. At all other ages it is whole.
        double edge = Math.Min(span, Length);
        var edgeSquares = edge * (edge + 1) * ((2 * edge) + 1) / 6;
        return Length - edge + (edgeSquares / span / span);
    }
}
