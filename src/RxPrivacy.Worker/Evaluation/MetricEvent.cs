using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Specs;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>One event as one metric sees it.</summary>
/// <param name="Tick">The tick that it falls in.</param>
/// <param name="Group">Its group, if the metric has any.</param>
/// <param name="Offer">Its value, key or item, as if the metric had none.</param>
internal readonly record struct MetricEvent(long Tick, PrivateGroup? Group, Contribution Offer)
{
    /// <summary>What it adds in place of its clamped value, if it crosses its user's total.</summary>
    public double? CutTo { get; init; }

    /// <summary>Takes the group out of an offer's cell.</summary>
    public static MetricEvent Of(MetricSpec metric, long tick, Contribution offer)
    {
        if (metric.Groups is not { } groups)
            return new(tick, Group: null, offer);

        if (!metric.Selects)
        {
            var (place, bin) = Math.DivRem(offer.Bin, metric.KeyCount ?? 1);
            return new(tick, groups[place], offer with { Bin = bin });
        }

        var texts = CellText.Split(offer.Key!);
        return new(tick, groups.OfCell(texts), offer with { Payload = metric.SelectsKeys ? texts[^1] : null });
    }
}
