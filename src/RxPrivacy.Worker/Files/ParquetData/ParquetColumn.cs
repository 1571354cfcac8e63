using System.Buffers;
using ParquetSharp;

namespace RxPrivacy.Worker.Files.ParquetData;

/// <summary>One entry of a column in the current row.</summary>
/// <param name="Repetition">At which of the lists above it the entry begins a new item; 0 for the row's first.</param>
/// <param name="Definition">How many of the optional and repeated levels above it are there.</param>
/// <param name="Text">Where its text lies.</param>
internal readonly record struct Entry(int Repetition, int Definition, Range Text);

/// <summary>One leaf column of a Parquet file, walked row by row.</summary>
internal sealed class ParquetColumn(int index, ColumnDescriptor descriptor) : IDisposable
{
    private readonly int[] _positions = new int[descriptor.MaxRepetitionLevel];
    private readonly List<Entry> _entries = [];
    private readonly ArrayBufferWriter<byte> _texts = new();
    private ColumnChunk? _chunk;

    public int Index => index;

    public ValueSpeller Speller { get; } = new(descriptor);

    public void Open(RowGroupReader group)
    {
        Dispose();
        _chunk = ColumnChunk.Of(group.Column(index), Speller);
    }

    /// <exception cref="InvalidDataException">The column has fewer rows than its row group.</exception>
    public void NextRow()
    {
        _entries.Clear();
        _texts.ResetWrittenCount();
        if (_chunk!.NextRepetition != 0)
            throw new InvalidDataException();

        Take(repetition: 0);
        while (_positions.Length > 0 && _chunk.NextRepetition is > 0 and { } repetition)
            Take(repetition);
    }

    /// <summary>The row's first entry at these positions in the outermost lists above it; null if a list is too short.</summary>
    public Entry? Find(ReadOnlySpan<int> positions) => positions.IsEmpty ? _entries[0] : Search(positions, key: null);

    /// <summary>For the keys of a map that lies at these positions: the position of a key, or -1.</summary>
    public int PositionOfKey(ReadOnlySpan<int> positions, byte[] key) =>
        Search(positions, key) is null ? -1 : _positions[positions.Length];

    /// <summary>The text of an entry; empty for a null.</summary>
    public ReadOnlySpan<byte> TextOf(Entry entry) => _texts.WrittenSpan[entry.Text];

    public void Dispose()
    {
        _chunk?.Dispose();
        _chunk = null;
    }

    private void Take(int repetition)
    {
        var start = _texts.WrittenCount;
        _texts.Write(_chunk!.Take(out var definition));
        _entries.Add(new(repetition, definition, start.._texts.WrittenCount));
    }

    // Leaves the positions of what it finds in _positions.
    private Entry? Search(ReadOnlySpan<int> wanted, byte[]? key)
    {
        var positions = _positions.AsSpan();
        foreach (var entry in _entries)
        {
            positions[entry.Repetition..].Clear();
            if (entry.Repetition > 0)
                positions[entry.Repetition - 1]++;

            if (positions.StartsWith(wanted) && (key is null || TextOf(entry).SequenceEqual(key)))
                return entry;
        }

        return null;
    }
}
