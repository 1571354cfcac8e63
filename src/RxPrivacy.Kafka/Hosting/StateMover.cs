using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Durability;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Storage;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Hosting;

/// <summary>Moves a stopped pipeline's state from one place to another. It asks no broker, and spends nothing.</summary>
internal static class StateMover
{
    /// <summary>Gives the number of entries, or null if an earlier move has left the state in the target.</summary>
    /// <exception cref="SettingException">Neither holds the state, or the source is the target.</exception>
    /// <exception cref="PrivacyBudgetException">A place is in use or taken, or the state is another pipeline's.</exception>
    public static long? Move(string pipeline, IStateSite source, IStateSite target)
    {
        if (source.Name == target.Name)
            throw new SettingException("state", "names the same folder as the command line.");

        if (source.IsInUse())
            throw InUse(source);

        // Holding a place would create it, so a mistyped source is found first.
        if (OwnerOf(source) is not { } owner)
            return OwnerOf(target) == pipeline ? null : throw NoState(source);
        if (owner != pipeline)
            throw Refusal.Foreign(source.Name, owner, pipeline);

        using var from = source.TryHold() ?? throw InUse(source);
        using var to = target.TryHold() ?? throw InUse(target);
        return StateMove.Run(from, to, target.Name);
    }

    private static PrivacyBudgetException InUse(IStateSite site) =>
        new($"A worker is using the state in {site.Name}. Stop it, and any standbys, first.");

    private static SettingException NoState(IStateSite site) => new("state", $"cannot be moved: there is none in {site.Name}.");

    private static string? OwnerOf(IStateSite site)
    {
        using var store = site.Inspect();
        return store is null ? null : StateHeader.Load(store)?.Name;
    }
}
