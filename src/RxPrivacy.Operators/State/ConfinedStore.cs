namespace RxPrivacy.State;

/// <summary>A store as one part of the state may see it: its own sections, and no others.</summary>
/// <param name="store">The whole store.</param>
/// <param name="own">How the names of the part's sections start.</param>
/// <param name="reserved">How the names start of those among them that belong to another part, if any do.</param>
internal sealed class ConfinedStore(IStateStore store, string own, string? reserved) : IStateStore
{
    public IEnumerable<(byte[] Key, byte[] Value)> Read(string section) => store.Read(Checked(section));

    public void Put(string section, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value) => store.Put(Checked(section), key, value);

    public void Delete(string section, ReadOnlySpan<byte> key) => store.Delete(Checked(section), key);

    public void Clear(string prefix) => store.Clear(Checked(prefix));

    private static bool Starts(string name, string prefix) => name.StartsWith(prefix, StringComparison.Ordinal);

    // A name that leads up to the reserved sections is refused too, because clearing it would clear them.
    private string Checked(string section)
    {
        var reachesReserved = reserved is not null && (Starts(section, reserved) || Starts(reserved, section));
        if (!Starts(section, own) || reachesReserved)
            throw new InvalidOperationException($"The section {section} belongs to another part of the state.");

        return section;
    }
}
