using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Reactive.Setup;

namespace RxPrivacy.Reactive.Subscriptions;

/// <summary>All that a subscription does with users' code. Whatever that code throws ends here, unseen from outside.</summary>
internal sealed class Selectors<T>(
    PrivacyPipeline<T> pipeline, ISkipLog skips, ItemHasher hasher, Reader<T> reader, Func<T, bool>? predicate)
{
    private readonly Func<T, DateTimeOffset>? _time = pipeline.Clock.Time;
    private readonly UserCap<T>? _cap = pipeline.User;

    /// <summary>Whether the pipeline reads a time or a user from each event.</summary>
    public bool ReadsPlace => _time is not null || _cap is not null;

    /// <summary>With one step per event, an event that offers nothing is still a step.</summary>
    public void Offer(T item, ref Contribution offer)
    {
        try
        {
            offer.Present = (predicate is null || predicate(item)) && reader.Read(item, hasher, skips, ref offer);
        }
        catch (Exception failure)
        {
            skips.Fail(failure);
        }
    }

    /// <summary>Reads the event's time and its user, where the pipeline has them. False if it lacks one.</summary>
    public bool TryPlace(T item, out long time, out ItemId user)
    {
        time = 0;
        user = default;
        try
        {
            time = _time?.Invoke(item).UtcTicks ?? 0;
            if (_cap is null)
                return true;

            if (_cap.Identify(item, hasher) is not { } id)
                return skips.Skip(SkipReason.MissingUser);

            user = id;
            return true;
        }
        catch (Exception failure)
        {
            skips.Fail(failure);
            return false;
        }
    }
}
