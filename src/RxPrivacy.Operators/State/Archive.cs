using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using RxPrivacy.Numerics;

namespace RxPrivacy.State;

/// <summary>Something with state. One method both saves and loads it, so that the two cannot drift apart.</summary>
internal interface IPersistent
{
    void Persist(Archive archive);
}

/// <summary>
/// One pass over an object's state, in either direction. Small values go, in order and little-endian, into one record
/// that every save rewrites. Logs and tables keep an entry per row in a section of their own, and write only changes.
/// </summary>
internal sealed class Archive
{
    private readonly Record _record;

    private Archive(IStateStore store, string section, bool isIncremental, Record record) =>
        (Store, Section, IsIncremental, _record) = (store, section, isIncremental, record);

    public IStateStore Store { get; }

    public string Section { get; }

    public bool IsLoading => _record.Writer is null;

    /// <summary>Whether the next save goes to this same store, so that changes are worth tracking.</summary>
    public bool IsIncremental { get; }

    public static InvalidDataException Damaged(string what) => new($"The saved state is damaged: {what}.");

    public static void Save(IStateStore store, string section, bool isIncremental, Action<Archive> persist) =>
        store.Put(section, [], new Archive(store, section, isIncremental, new Record()).Pack(persist));

    public static void Load(IStateStore store, string section, bool isIncremental, Action<Archive> persist) =>
        new Archive(store, section, isIncremental, new Record()).Unpack(
            store.Read(section).FirstOrDefault(entry => entry.Key.Length == 0).Value ?? throw Damaged("a record is missing"),
            persist);

    /// <summary>The same record, with a section of its own for a part's logs and tables.</summary>
    public Archive Within(string name) => new(Store, $"{Section}{name}/", IsIncremental, _record);

    public Archive Within(long number) => Within(number.ToString(CultureInfo.InvariantCulture));

    /// <summary>Writes a separate record, for an entry.</summary>
    public byte[] Pack(Action<Archive> persist)
    {
        var record = new Record { Writer = new ArrayBufferWriter<byte>() };
        persist(new Archive(Store, Section, IsIncremental, record));
        return record.Writer.WrittenSpan.ToArray();
    }

    /// <summary>Reads what <see cref="Pack"/> wrote.</summary>
    public void Unpack(byte[] bytes, Action<Archive> persist)
    {
        var record = new Record { Unread = bytes };
        persist(new Archive(Store, Section, IsIncremental, record));
        if (!record.Unread.IsEmpty)
            throw Damaged("a record is too long");
    }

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
        return !IsLoading || (count >= 0 && count <= _record.Unread.Length) ? count : throw Damaged("a length is out of range");
    }

    public T[] Array<T>(T[] values)
        where T : unmanaged
    {
        var count = Count(values.Length);
        values = IsLoading ? new T[count] : values;
        Values<T>(values);
        return values;
    }

    public string Text(string? text) => new(Array(text?.ToCharArray() ?? []));

    public Fraction Fraction(Fraction value)
    {
        var (numerator, denominator) = (new BigInteger(Array(value.Numerator.ToByteArray())), new BigInteger(Array(value.Denominator.ToByteArray())));
        return numerator >= 0 && denominator > 0 ? new(numerator, denominator) : throw Damaged("a share is out of range");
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

    private sealed class Record
    {
        public ArrayBufferWriter<byte>? Writer { get; init; }

        public ReadOnlyMemory<byte> Unread { get; set; }
    }
}
