using System.Text;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Postgres;

/// <summary>Changes that have yet to be sent: the last for each key, so that a few statements make them all.</summary>
internal sealed class PendingChanges
{
    private const int BytesPerEntry = 64;

    private const string ClearRange = "DELETE FROM rxprivacy_entries WHERE store = $1 AND section >= $2 AND section < $3";
    private const string DeleteKeys = "DELETE FROM rxprivacy_entries WHERE store = $1 AND section = $2 AND key = ANY ($3)";

    private const string PutRows = """
        INSERT INTO rxprivacy_entries (store, section, key, key_rest, checksum, value)
        SELECT $1, * FROM unnest($2, $3, $4, $5, $6)
        ON CONFLICT (store, section, key) DO UPDATE SET checksum = excluded.checksum, value = excluded.value
        """;

    private static readonly EqualityComparer<byte[]> ByContent =
        EqualityComparer<byte[]>.Create((a, b) => a.AsSpan().SequenceEqual(b), HashOf);

    private readonly List<string> _clearedPrefixes = [];

    // By section and key. A null value is a deletion.
    private readonly Dictionary<string, Dictionary<byte[], byte[]?>> _sections = [];

    /// <summary>About how much memory they take.</summary>
    public long Bytes { get; private set; }

    public void Set(string section, byte[] key, byte[]? value)
    {
        if (!_sections.TryGetValue(section, out var entries))
        {
            entries = new(ByContent);
            _sections[section] = entries;
        }

        entries[key] = value;
        Bytes += BytesPerEntry + key.Length + (value?.Length ?? 0);
    }

    public void Clear(string prefix)
    {
        foreach (var section in _sections.Keys.Where(section => section.StartsWith(prefix, StringComparison.Ordinal)))
            _sections.Remove(section);

        _clearedPrefixes.Add(prefix);
    }

    /// <summary>Makes the changes in a store. Whatever is left of the entries came after the clearing of their section.</summary>
    public void Send(PostgresSession session, int store)
    {
        // No UTF-8 text holds the byte 255, so every name with the prefix sorts below the prefix and that byte.
        foreach (var first in _clearedPrefixes.Select(Encoding.UTF8.GetBytes))
            session.Execute(ClearRange, store, first, (byte[])[.. first, 255]);

        List<EntryRow> puts = [];
        foreach (var (section, entries) in _sections)
        {
            var name = Encoding.UTF8.GetBytes(section);
            List<byte[]> deleted = [];
            foreach (var (key, value) in entries)
            {
                if (value is null)
                    deleted.Add(IndexedKey.Of(key).Indexed);
                else
                    puts.Add(new(name, IndexedKey.Of(key), Checksum.OfEntry(name, key, value), value));
            }

            if (deleted.Count > 0)
                session.Execute(DeleteKeys, store, name, deleted);
        }

        if (puts.Count > 0)
            Put(session, store, puts);

        _clearedPrefixes.Clear();
        _sections.Clear();
        Bytes = 0;
    }

    private static void Put(PostgresSession session, int store, List<EntryRow> rows) => session.Execute(
        PutRows,
        store,
        rows.ConvertAll(row => row.Section),
        rows.ConvertAll(row => row.Key.Indexed),
        rows.ConvertAll(row => row.Key.Rest),
        rows.ConvertAll(row => row.Checksum),
        rows.ConvertAll(row => row.Value));

    private static int HashOf(byte[] bytes)
    {
        var hash = default(HashCode);
        hash.AddBytes(bytes);
        return hash.ToHashCode();
    }
}
