using RxPrivacy.Numerics;

namespace RxPrivacy.State;

/// <summary>What one subscription was charged, and its state if it can go on.</summary>
internal sealed record SavedCharge(string Name, Fraction Share, MemoryStore? State);

/// <summary>What the bytes of a suspended pipeline hold. All of it is as sensitive as the events.</summary>
/// <param name="Settings">The pipeline's settings that may not change.</param>
/// <param name="Charges">Its subscriptions, in order.</param>
/// <param name="Key">The key of its hashes of ids; null if nothing ever subscribed.</param>
internal sealed record SuspendedPipeline(Dictionary<string, string> Settings, List<SavedCharge> Charges, byte[]? Key)
{
    private const string Section = "pipeline/";

    public static SuspendedPipeline FromBytes(ReadOnlySpan<byte> bytes)
    {
        var store = MemoryStore.FromBytes(bytes);
        var pipeline = new SuspendedPipeline([], [], null);
        Archive.Load(store, Section, isIncremental: false, archive => pipeline = pipeline.Pass(archive));
        foreach (var (place, charge) in pipeline.Charges.Index())
        {
            if (charge.State is { } state)
                store.CopyTo(state, SectionOf(place), newPrefix: "");
        }

        return pipeline;
    }

    public byte[] ToBytes()
    {
        var store = new MemoryStore();
        foreach (var (place, charge) in Charges.Index())
            charge.State?.CopyTo(store, prefix: "", SectionOf(place));

        Archive.Save(store, Section, isIncremental: false, archive => Pass(archive));
        return store.ToBytes();
    }

    private static string SectionOf(int place) => FormattableString.Invariant($"subscription/{place}/");

    // A loaded charge's state is empty until its sections are copied in.
    private static SavedCharge PassCharge(Archive archive, SavedCharge? charge)
    {
        var name = archive.Text(charge?.Name);
        var share = archive.Fraction(charge?.Share ?? 0);
        var hasState = archive.Pass(charge?.State is not null);
        return new(name, share, hasState ? new MemoryStore() : null);
    }

    // Saves all but the subscriptions' own state, or returns the loaded pipeline.
    private SuspendedPipeline Pass(Archive archive)
    {
        archive.Map(Settings, archive.Text, archive.Text);
        archive.List(Charges, charge => PassCharge(archive, charge));
        var key = archive.Array(Key ?? []);
        return this with { Key = key.Length > 0 ? key : null };
    }
}
