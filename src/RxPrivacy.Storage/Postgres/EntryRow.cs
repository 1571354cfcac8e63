using Npgsql;

namespace RxPrivacy.Storage.Postgres;

/// <summary>One row of <c>rxprivacy_entries</c>.</summary>
internal readonly record struct EntryRow(byte[] Section, IndexedKey Key, long Checksum, byte[] Value)
{
    public bool IsIntact => Checksum == Stores.Checksum.OfEntry(Section, Key.Whole, Value);

    /// <summary>Reads the columns section, key, key_rest, checksum and value.</summary>
    public static EntryRow From(NpgsqlDataReader row)
    {
        var section = row.GetFieldValue<byte[]>(0);
        var key = new IndexedKey(row.GetFieldValue<byte[]>(1), row.GetFieldValue<byte[]>(2));
        return new(section, key, row.GetInt64(3), row.GetFieldValue<byte[]>(4));
    }
}
