using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RxPrivacy.Guards;

namespace RxPrivacy.State;

/// <summary>A dictionary that stops at a stated size, and saves only the entries that changed.</summary>
/// <param name="what">What it holds, for the message at the limit.</param>
/// <param name="persistKey">Saves a key and returns it, or returns the loaded one.</param>
/// <param name="persistValue">Likewise for a value, which is the default when loading.</param>
/// <param name="limit">How many entries it may hold.</param>
internal sealed class Table<TKey, TValue>(
    string what,
    Func<Archive, TKey?, TKey> persistKey,
    Func<Archive, TValue?, TValue> persistValue,
    int limit = Limits.Items) : IPersistent
    where TKey : notnull
{
    private readonly Dictionary<TKey, TValue> _entries = [];

    // Null until the table is in a store: then everything counts as changed, and nothing needs remembering.
    private HashSet<TKey>? _changed;

    /// <summary>For reading. Changes go through <see cref="Edit"/> and <see cref="Remove"/>.</summary>
    public Dictionary<TKey, TValue> Entries => _entries;

    /// <summary>The key's value, added as the default if new. The reference holds until the next edit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref TValue? Edit(TKey key)
    {
        _changed?.Add(key);
        ref var value = ref CollectionsMarshal.GetValueRefOrAddDefault(_entries, key, out _);
        Limits.Enforce(_entries.Count, limit, what);
        return ref value;
    }

    /// <summary>Notes that the object under a key has changed, where the caller holds it already.</summary>
    public void MarkChanged(TKey key) => _changed?.Add(key);

    /// <summary>Makes it a new table, which keeps the memory of this one unless most of that lay idle.</summary>
    public void Reset()
    {
        Trim();
        _entries.Clear();
        _changed = null;
    }

    /// <summary>May be called while <see cref="Entries"/> is enumerated.</summary>
    public void Remove(TKey key)
    {
        if (_entries.Remove(key))
            _changed?.Add(key);
    }

    /// <summary>Gives memory back once most entries are gone.</summary>
    public void Trim()
    {
        if (_entries.Count < _entries.Capacity / 4)
            _entries.TrimExcess();
    }

    public void Persist(Archive archive)
    {
        var count = archive.Pass(_entries.Count);
        if (archive.IsLoading)
            Load(archive, count);
        else
            Save(archive);

        _changed = archive.IsIncremental ? [] : null;
    }

    private void Load(Archive archive, int count)
    {
        foreach (var (keyBytes, valueBytes) in archive.Store.Read(archive.Section))
            archive.Unpack([.. keyBytes, .. valueBytes], LoadEntry);

        if (_entries.Count != count)
            throw Archive.Damaged($"its number of {what} is wrong");
    }

    private void LoadEntry(Archive entry)
    {
        var key = persistKey(entry, default);
        _entries[key] = persistValue(entry, default);
    }

    private void Save(Archive archive)
    {
        // On a first save, the section may still hold the entries of a table that this one has replaced.
        if (_changed is null)
            archive.Store.Clear(archive.Section);

        foreach (var key in _changed ?? _entries.Keys.AsEnumerable())
        {
            var keyBytes = archive.Pack(entry => persistKey(entry, key));
            if (_entries.TryGetValue(key, out var value))
                archive.Store.Put(archive.Section, keyBytes, archive.Pack(entry => persistValue(entry, value)));
            else
                archive.Store.Delete(archive.Section, keyBytes);
        }
    }
}

/// <summary>Makes the common kinds of <see cref="Table{TKey, TValue}"/>.</summary>
internal static class Table
{
    /// <summary>A table of plain values, which are saved as their bytes.</summary>
    public static Table<TKey, TValue> Of<TKey, TValue>(string what)
        where TKey : unmanaged
        where TValue : unmanaged => new(what, (archive, key) => archive.Pass(key), (archive, value) => archive.Pass(value));

    /// <summary>A table from text to objects that persist themselves.</summary>
    public static Table<string, TValue> ByText<TValue>(string what, Func<TValue> create)
        where TValue : class, IPersistent
    {
        return new(what, (archive, key) => archive.Text(key), PersistValue);

        TValue PersistValue(Archive archive, TValue? value)
        {
            value ??= create();
            value.Persist(archive);
            return value;
        }
    }
}
