using RxPrivacy.Numerics;

namespace RxPrivacy.State;

/// <summary>What one subscription was charged, and whether its compartment holds a state to go on from.</summary>
internal readonly record struct SavedCharge(string Name, Fraction Share, bool HasState);

/// <summary>
/// The record at the head of an Rx pipeline's state, in the bytes of <c>Suspend</c> and in a kept folder alike. All of that
/// state is as sensitive as the events.
/// </summary>
/// <param name="Settings">The pipeline's settings that may not change.</param>
/// <param name="Charges">Its subscriptions, in order.</param>
/// <param name="Key">The key of its hashes of ids; null if nothing ever subscribed.</param>
internal sealed record SavedAccount(Dictionary<string, string> Settings, List<SavedCharge> Charges, byte[]? Key)
{
    private const string Section = "pipeline/";

    /// <summary>Where the subscription at a place in <see cref="Charges"/> has its state.</summary>
    public static Compartment CompartmentOf(IAtomicStore store, int place) =>
        new(store, FormattableString.Invariant($"subscription/{place}/"));

    public static SavedAccount Load(IStateStore store)
    {
        var account = new SavedAccount([], [], null);
        Archive.Load(store, Section, isIncremental: false, archive => account = account.Pass(archive));
        return account;
    }

    public void Save(IStateStore store) => Archive.Save(store, Section, isIncremental: false, archive => Pass(archive));

    private static SavedCharge PassCharge(Archive archive, SavedCharge charge)
    {
        var name = archive.Text(charge.Name);
        var share = archive.Fraction(charge.Share);
        var hasState = archive.Pass(charge.HasState);
        return new(name, share, hasState);
    }

    // Saves this account, or returns the loaded one.
    private SavedAccount Pass(Archive archive)
    {
        archive.Map(Settings, archive.Text, archive.Text);
        archive.List(Charges, charge => PassCharge(archive, charge));
        var key = archive.Array(Key ?? []);
        return this with { Key = key.Length > 0 ? key : null };
    }
}
