using RxPrivacy.Numerics;

namespace RxPrivacy.Decays;

/// <summary>Weight 1 for ever.</summary>
internal sealed record TotalWeights(long Horizon) : Weights(Horizon)
{
    public override long Reach => Horizon;

    public override bool IsFlat => true;

    public override double Sum(long age, long span) => span;

    public override double Powers(int power, long age, long span, long blocks) => blocks * Special.WholePower(span, power);

    public override double MeanEnergy(long span)
    {
        // The mean of span · ⌊t / span⌋ over t = 1 … horizon.
        double blocks = Horizon / span;
        var beforeLastBlock = span * blocks * (blocks - 1) / 2;
        var sinceLastBlock = blocks * ((Horizon % span) + 1);
        return span * (beforeLastBlock + sinceLastBlock) / Horizon;
    }
}
