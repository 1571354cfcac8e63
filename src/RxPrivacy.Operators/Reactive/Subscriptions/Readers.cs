using System.Collections.Frozen;
using RxPrivacy.Engines;
using RxPrivacy.Guards;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Reactive.Setup;
using RxPrivacy.Specs;

namespace RxPrivacy.Reactive.Subscriptions;

/// <summary>Runs a user's selectors on one event. This base reads nothing, which is all that a count needs.</summary>
internal class Reader<T>
{
    /// <summary>Fills in the offer, and returns whether the event takes part. It may throw whatever a selector throws.</summary>
    public virtual bool Read(T item, ItemHasher hasher, ISkipLog skips, ref Contribution offer) => true;
}

/// <summary>Reads a value, if there is a selector for one.</summary>
internal class ValueReader<T>(Func<T, double>? value) : Reader<T>
{
    public override bool Read(T item, ItemHasher hasher, ISkipLog skips, ref Contribution offer)
    {
        if (value is null)
            return true;

        offer.Value = value(item);
        return double.IsFinite(offer.Value) || skips.Skip(SkipReason.NotFinite);
    }
}

internal sealed class ListedKeyReader<T, TKey>(Func<T, TKey?> key, FrozenDictionary<TKey, int> bins, Func<T, double>? value)
    : ValueReader<T>(value)
    where TKey : notnull
{
    public override bool Read(T item, ItemHasher hasher, ISkipLog skips, ref Contribution offer)
    {
        if (key(item) is not { } found)
            return skips.Skip(SkipReason.MissingKey);

        if (!bins.TryGetValue(found, out offer.Bin))
            return skips.Skip(SkipReason.UnlistedKey);

        return base.Read(item, hasher, skips, ref offer);
    }
}

internal sealed class UnlistedKeyReader<T>(Func<T, string?> key, Func<T, double>? value) : ValueReader<T>(value)
{
    public override bool Read(T item, ItemHasher hasher, ISkipLog skips, ref Contribution offer)
    {
        if (key(item) is not { } found)
            return skips.Skip(SkipReason.MissingKey);

        if (found.Length > Limits.KeyLength)
            return skips.Skip(SkipReason.KeyTooLong);

        offer.Payload = found;
        return base.Read(item, hasher, skips, ref offer);
    }
}

internal sealed class BinReader<T>(Func<T, double> number, NumberBins bins, Func<T, double>? value) : ValueReader<T>(value)
{
    public override bool Read(T item, ItemHasher hasher, ISkipLog skips, ref Contribution offer)
    {
        var found = number(item);
        if (!double.IsFinite(found))
            return skips.Skip(SkipReason.NotFinite);

        offer.Bin = bins.IndexOf(found);
        return base.Read(item, hasher, skips, ref offer);
    }
}

/// <summary>Reads an event's group, and then whatever the metric's own reader does.</summary>
internal sealed class GroupReader<T>(GroupField<T>[] fields, MetricSpec metric, Reader<T> own) : Reader<T>
{
    public override bool Read(T item, ItemHasher hasher, ISkipLog skips, ref Contribution offer)
    {
        var place = 0;
        string? name = null;
        foreach (var field in fields)
        {
            if (!field.Read(item, skips, ref place, ref name))
                return false;
        }

        if (!own.Read(item, hasher, skips, ref offer))
            return false;

        GroupPlacement.Into(metric, place, name, ref offer);
        return true;
    }
}

internal sealed class ItemReader<T, TKey>(Func<T, TKey> key) : Reader<T>
{
    public override bool Read(T item, ItemHasher hasher, ISkipLog skips, ref Contribution offer) =>
        ItemIds.TryHash(hasher, key(item), out offer.Item) || skips.Skip(SkipReason.MissingKey);
}

/// <summary>Leaves the call of a holistic predicate to the core, which makes it after the cap.</summary>
internal sealed class HolisticReader<T>(Func<T, double> value) : Reader<T>
{
    public override bool Read(T item, ItemHasher hasher, ISkipLog skips, ref Contribution offer)
    {
        offer.Payload = new HolisticTerm(() => Evaluate(item, skips));
        return true;
    }

    // The core passes over a value that is not finite.
    private double Evaluate(T item, ISkipLog skips)
    {
        try
        {
            var result = value(item);
            if (!double.IsFinite(result))
                skips.Skip(SkipReason.NotFinite);

            return result;
        }
        catch (Exception failure)
        {
            skips.Fail(failure);
            return double.NaN;
        }
    }
}
