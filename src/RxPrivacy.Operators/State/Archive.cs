using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using RxPrivacy.Numerics;

namespace RxPrivacy.State;

/// <summary>
/// One pass over an object's state, in either direction. Small values go, in order and little-endian, into one record
/// that every save rewrites. Logs and tables keep an entry per row in a section of their own, and write only changes.
/// </summary>
internal sealed class Archive
{
    private readonly Record _record;

    private Archive(IStateStore store, string section, bool isIncremental, Record record)
    {
        Store = store;
        Section = section;
        IsIncremental = isIncremental;
        _record = record;
    }

    public IStateStore Store { get; }

    public string Section { get; }

    public bool IsLoading => _record.Writer is null;

    /// <summary>False when a loaded record ends here, because it was saved before anything followed.</summary>
    public bool HasMore => !IsLoading || !_record.Unread.IsEmpty;

    /// <summary>Whether the next save goes to this same store, so that changes are worth tracking.</summary>
    public bool IsIncremental { get; }

    public static InvalidDataException Damaged(string what) => new($"The saved state is damaged: {what}.");

    /// <summary>Writes an object's record under the section's empty key. Its logs and tables write their own entries.</summary>
    public static void Save(IStateStore store, string section, bool isIncremental, Action<Archive> persist)
    {
        var archive = new Archive(store, section, isIncremental, new Record());
        store.Put(section, key: [], archive.Pack(persist));
    }

    /// <summary>Reads what <see cref="Save"/> wrote.</summary>
    public static void Load(IStateStore store, string section, bool isIncremental, Action<Archive> persist)
    {
        var (_, bytes) = store.Read(section).FirstOrDefault(entry => entry.Key.Length == 0);
        if (bytes is null)
            throw Damaged("a record is missing");

        var archive = new Archive(store, section, isIncremental, new Record());
        archive.Unpack(bytes, persist);
    }

    /// <summary>Makes the bytes of a record that has no logs or tables.</summary>
    public static byte[] Pack(IStateStore store, Action<Archive> persist) => Plain(store).Pack(persist);

    /// <summary>Reads such bytes.</summary>
    public static void Unpack(IStateStore store, byte[] bytes, Action<Archive> persist) => Plain(store).Unpack(bytes, persist);

    /// <summary>The same record, with a section of its own for a part's logs and tables.</summary>
    public Archive Within(string name) => new(Store, $"{Section}{name}/", IsIncremental, _record);

    public Archive Within(long number) => Within(number.ToString(CultureInfo.InvariantCulture));

    /// <summary>The same record and section, for a part that may reach no section outside it, nor one that is reserved.</summary>
    public Archive Confined(Archive? reserved = null) =>
        new(new ConfinedStore(Store, Section, reserved?.Section), Section, IsIncremental, _record);

    /// <summary>Writes a separate record, for an entry.</summary>
    public byte[] Pack(Action<Archive> persist)
    {
        var record = new Record { Writer = new ArrayBufferWriter<byte>() };
        persist(new Archive(Store, Section, IsIncremental, record));
        return record.Writer.WrittenSpan.ToArray();
    }

    /// <summary>Reads what <see cref="Pack(Action{Archive})"/> wrote.</summary>
    public void Unpack(byte[] bytes, Action<Archive> persist)
    {
        var record = new Record { Unread = bytes };
        persist(new Archive(Store, Section, IsIncremental, record));
        if (!record.Unread.IsEmpty)
            throw Damaged("a record is too long");
    }

    /// <summary>A record in a section of its own, which older states lack. Loading then does nothing.</summary>
    public void Apart(string name, Action<Archive> persist)
    {
        var section = Within(name).Section;
        if (!IsLoading)
            Save(Store, section, IsIncremental, persist);
        else if (Store.Read(section).Any())
            Load(Store, section, IsIncremental, persist);
    }

    /// <summary>Saves a value, or overwrites it with the loaded one.</summary>
    public void Value<T>(ref T value)
        where T : unmanaged => Values(new Span<T>(ref value));

    /// <summary>Saves a value and returns it, or returns the loaded one.</summary>
    public T Pass<T>(T value)
        where T : unmanaged
    {
        Value(ref value);
        return value;
    }

    /// <summary>Values whose number both sides know.</summary>
    public void Values<T>(Span<T> values)
        where T : unmanaged
    {
        var bytes = MemoryMarshal.AsBytes(values);
        if (_record.Writer is { } writer)
        {
            writer.Write(bytes);
            return;
        }

        if (bytes.Length > _record.Unread.Length)
            throw Damaged("a record is too short");

        _record.Unread.Span[..bytes.Length].CopyTo(bytes);
        _record.Unread = _record.Unread[bytes.Length..];
    }

    public void Rows<T>(T[][] rows)
        where T : unmanaged
    {
        foreach (var row in rows)
            Values<T>(row);
    }

    /// <summary>Parts whose number both sides know, each with a section of its own.</summary>
    public void Each(IEnumerable<IPersistent> parts)
    {
        foreach (var (index, part) in parts.Index())
            part.Persist(Within(index));
    }

    /// <summary>The number of things that follow in this record.</summary>
    public int Count(int count)
    {
        Value(ref count);

        // Each thing takes at least a byte, so damage cannot make a load allocate far more than the record's size.
        if (IsLoading && (count < 0 || count > _record.Unread.Length))
            throw Damaged("a length is out of range");

        return count;
    }

    /// <summary>Saves an array with its length and returns it, or returns the loaded one.</summary>
    public T[] Array<T>(T[] values)
        where T : unmanaged
    {
        var count = Count(values.Length);
        if (IsLoading)
            values = new T[count];

        Values<T>(values);
        return values;
    }

    /// <summary>Likewise for text. Null is saved as empty text.</summary>
    public string Text(string? text)
    {
        var characters = text?.ToCharArray() ?? [];
        return new string(Array(characters));
    }

    /// <summary>Likewise for a fraction that is not negative.</summary>
    public Fraction Fraction(Fraction value)
    {
        var numerator = Integer(value.Numerator);
        var denominator = Integer(value.Denominator);
        if (numerator < 0 || denominator <= 0)
            throw Damaged("a share is out of range");

        return new(numerator, denominator);
    }

    /// <summary>A whole list, in place. When loading, <paramref name="item"/> is given the default value.</summary>
    public void List<T>(List<T> items, Func<T?, T> item)
    {
        var count = Count(items.Count);
        for (var i = 0; i < count; i++)
        {
            if (IsLoading)
                items.Add(item(default));
            else
                item(items[i]);
        }
    }

    /// <summary>A whole dictionary, in place. When loading, both functions are given default values.</summary>
    public void Map<TKey, TValue>(Dictionary<TKey, TValue> map, Func<TKey?, TKey> key, Func<TValue?, TValue> value)
        where TKey : notnull
    {
        List<KeyValuePair<TKey, TValue>> pairs = IsLoading ? [] : [.. map];
        List(pairs, pair => new(key(pair.Key), value(pair.Value)));
        if (IsLoading)
            pairs.ForEach(pair => map[pair.Key] = pair.Value);
    }

    private static Archive Plain(IStateStore store) => new(store, section: "", isIncremental: false, new Record());

    private BigInteger Integer(BigInteger value) => new(Array(value.ToByteArray()));

    // A record has a writer while it is saved, and unread bytes while it is loaded.
    private sealed class Record
    {
        public ArrayBufferWriter<byte>? Writer { get; init; }

        public ReadOnlyMemory<byte> Unread { get; set; }
    }
}
