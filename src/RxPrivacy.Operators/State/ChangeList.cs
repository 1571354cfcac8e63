namespace RxPrivacy.State;

/// <summary>Notes what a save writes, so that the saved object need not be held still while the disk is at work.</summary>
internal sealed class ChangeList : IStateStore
{
    private readonly List<Action<IStateStore>> _changes = [];

    public IEnumerable<(byte[] Key, byte[] Value)> Read(string section) =>
        throw new NotSupportedException("A save reads nothing.");

    public void Put(string section, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        var keyBytes = key.ToArray();
        var valueBytes = value.ToArray();
        _changes.Add(store => store.Put(section, keyBytes, valueBytes));
    }

    public void Delete(string section, ReadOnlySpan<byte> key)
    {
        var keyBytes = key.ToArray();
        _changes.Add(store => store.Delete(section, keyBytes));
    }

    public void Clear(string prefix) => _changes.Add(store => store.Clear(prefix));

    /// <summary>Makes the changes, in their order.</summary>
    public void ApplyTo(IStateStore store) => _changes.ForEach(change => change(store));
}
