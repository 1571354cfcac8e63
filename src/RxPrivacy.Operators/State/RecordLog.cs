using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RxPrivacy.State;

/// <summary>Where a record begins in its <see cref="RecordLog"/>.</summary>
internal readonly record struct LogPlace(int Block, int Offset);

/// <summary>Records of bytes, in the order in which they were added. A save writes only those added since the last one.</summary>
/// <param name="pool">Where its memory comes from.</param>
internal sealed class RecordLog(BlockPool pool) : IPersistent
{
    // A record follows its length, which takes one byte, or this mark and four more.
    private const byte LongMark = byte.MaxValue;
    private const int MostLengthBytes = 1 + sizeof(int);

    // Blocks double from this size on, because many logs stay short. No record lies in two blocks.
    private const int FirstBlockBytes = 128;

    private readonly List<Block> _blocks = new(1);

    // The store holds all records before this place, in so many entries.
    private LogPlace _savedUpTo;
    private int _savedEntries;

    public int Count { get; private set; }

    public ReadOnlySpan<byte> this[LogPlace place]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var reader = new ByteReader(_blocks[place.Block].Bytes.AsSpan(place.Offset));
            return Next(ref reader);
        }
    }

    /// <summary>Reads two bytes of a record, which brings a short one into the processor's cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Touch(LogPlace place)
    {
        const int UsualBytes = 40;
        var bytes = _blocks[place.Block].Bytes;
        return bytes[place.Offset] + bytes[Math.Min(place.Offset + UsualBytes, bytes.Length - 1)];
    }

    public LogPlace Add(ReadOnlySpan<byte> record)
    {
        ref var block = ref WithRoomFor(MostLengthBytes + record.Length);
        var place = new LogPlace(_blocks.Count - 1, block.Length);
        var free = block.Bytes.AsSpan(block.Length);
        var isLong = record.Length >= LongMark;
        free[0] = isLong ? LongMark : (byte)record.Length;
        if (isLong)
            MemoryMarshal.Write(free[1..], record.Length);

        var lengthBytes = isLong ? MostLengthBytes : 1;
        record.CopyTo(free[lengthBytes..]);
        block.Length += lengthBytes + record.Length;
        Count++;
        return place;
    }

    /// <summary>Gives its memory back to the pool. It must not be used again.</summary>
    public void Discard()
    {
        pool.Replace(_blocks.Select(block => block.Bytes));
        _blocks.Clear();
    }

    public Enumerator GetEnumerator() => new(this);

    public void Persist(Archive archive)
    {
        var count = archive.Pass(Count);
        if (archive.IsLoading)
            Load(archive, count);
        else
            Save(archive);

        var hasSavedAny = archive.IsIncremental && Count > 0;
        _savedUpTo = hasSavedAny ? new(_blocks.Count - 1, _blocks[^1].Length) : default;
        _savedEntries = hasSavedAny ? _savedEntries : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<byte> Next(scoped ref ByteReader reader)
    {
        var length = reader.Value<byte>();
        return reader.Bytes(length == LongMark ? reader.Value<int>() : length);
    }

    private ref Block WithRoomFor(int length)
    {
        var blocks = CollectionsMarshal.AsSpan(_blocks);
        if (blocks.Length > 0 && blocks[^1].Bytes.Length - blocks[^1].Length >= length)
            return ref blocks[^1];

        var usual = blocks.IsEmpty ? FirstBlockBytes : Math.Min(2 * blocks[^1].Bytes.Length, BlockPool.BlockBytes);
        _blocks.Add(new(pool.Take(Math.Max(usual, length)), Length: 0));
        return ref CollectionsMarshal.AsSpan(_blocks)[^1];
    }

    private void Load(Archive archive, int count)
    {
        foreach (var (key, value) in archive.Store.Read(archive.Section).OrderBy(entry => EntryKey.NumberOf(entry.Key)))
        {
            if (EntryKey.NumberOf(key) != _savedEntries)
                throw Archive.Damaged("a part of a log is missing");

            _savedEntries++;
            var reader = new ByteReader(value);
            while (reader.Left > 0)
                Add(Next(ref reader));
        }

        if (Count != count)
            throw Archive.Damaged("a log's number of records is wrong");
    }

    private void Save(Archive archive)
    {
        // On a first save, the section may still hold the entries of a log that this one has replaced.
        if (_savedEntries == 0)
            archive.Store.Clear(archive.Section);

        for (var index = _savedUpTo.Block; index < _blocks.Count; index++)
        {
            var (bytes, end) = _blocks[index];
            var start = index == _savedUpTo.Block ? _savedUpTo.Offset : 0;
            if (start < end)
                archive.Store.Put(archive.Section, EntryKey.Of(_savedEntries++), bytes.AsSpan(start..end));
        }
    }

    /// <summary>Goes through the records in their order.</summary>
    internal ref struct Enumerator(RecordLog log)
    {
        private ByteReader _reader;
        private int _block = -1;
        private int _blockLength;

        public ReadOnlySpan<byte> Current { get; private set; }

        public LogPlace Place { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            if (_reader.Left == 0)
            {
                if (++_block >= log._blocks.Count)
                    return false;

                _blockLength = log._blocks[_block].Length;
                _reader = new(log._blocks[_block].Bytes.AsSpan(0, _blockLength));
            }

            Place = new(_block, _blockLength - _reader.Left);
            Current = Next(ref _reader);
            return true;
        }
    }

    private record struct Block(byte[] Bytes, int Length);
}
