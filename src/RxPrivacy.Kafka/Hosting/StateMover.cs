using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Durability;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Storage;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Hosting;

/// <summary>Moves a stopped pipeline's state from one place to another. It asks no broker, and spends nothing.</summary>
internal static class StateMover
{
    /// <summary>Gives the number of entries.</summary>
    /// <exception cref="SettingException">The source holds no state, or is the target.</exception>
    /// <exception cref="PrivacyBudgetException">A place is in use or taken, or the state is another pipeline's.</exception>
    public static long Move(string pipeline, IStateSite source, IStateSite target)
    {
        if (source.Name == target.Name)
            throw new SettingException("state", "names the same folder as the command line.");

        if (source.IsInUse())
            throw InUse(source);

        // Holding a place would create it, so a mistyped source is found first.
        RequireStateOf(pipeline, source);
        using var from = source.TryHold() ?? throw InUse(source);
        using var to = target.TryHold() ?? throw InUse(target);
        return StateMove.Run(from, to, target.Name);
    }

    private static PrivacyBudgetException InUse(IStateSite site) =>
        new($"A worker is using the state in {site.Name}. Stop it, and any standbys, first.");

    private static void RequireStateOf(string pipeline, IStateSite source)
    {
        using var store = source.Inspect();
        if (store is null || StateHeader.Load(store) is not { } header)
            throw new SettingException("state", $"cannot be moved: there is none in {source.Name}.");
        if (header.Name != pipeline)
            throw Refusal.Foreign(source.Name, header.Name, pipeline);
    }
}
