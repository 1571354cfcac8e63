using ParquetSharp;

namespace RxPrivacy.Worker.Files.ParquetData;

/// <summary>
/// The entries of one leaf column in one row group, decoded a few thousand at a time. Inside lists and maps a row has several.
/// </summary>
internal abstract class ColumnChunk(ColumnReader reader) : IDisposable
{
    protected const int BatchSize = 4096;

    private readonly short[] _definitions = new short[BatchSize];
    private readonly short[] _repetitions = new short[BatchSize];
    private readonly int _levelOfValues = reader.ColumnDescriptor.MaxDefinitionLevel;
    private int _count;
    private int _entry;
    private int _value;

    /// <summary>
    /// At which of the lists above it the next entry begins a new item, or 0 if it begins a row; null at the end.
    /// </summary>
    public int? NextRepetition => _entry < _count || Refill() ? _repetitions[_entry] : null;

    public static ColumnChunk Of(ColumnReader reader, ValueSpeller speller) => reader switch
    {
        ColumnReader<bool> flags => new Typed<bool>(flags, flag => flag ? "true"u8 : "false"u8),
        ColumnReader<int> ints => new Typed<int>(ints, speller.Of),
        ColumnReader<long> longs => new Typed<long>(longs, speller.Of),
        ColumnReader<Int96> times => new Typed<Int96>(times, speller.Of),
        ColumnReader<float> floats => new Typed<float>(floats, speller.OfFloat),
        ColumnReader<double> doubles => new Typed<double>(doubles, speller.OfFloat),
        ColumnReader<ByteArray> bytes => new Typed<ByteArray>(bytes, speller.Of),
        _ => new Typed<FixedLenByteArray>((ColumnReader<FixedLenByteArray>)reader, speller.Of),
    };

    /// <summary>Takes the entry that <see cref="NextRepetition"/> has shown. Its text is valid until the next call.</summary>
    /// <param name="definition">How many of the optional and repeated levels above it are there.</param>
    public ReadOnlySpan<byte> Take(out int definition)
    {
        definition = _definitions[_entry++];
        return definition == _levelOfValues ? TextOf(_value++) : [];
    }

    public void Dispose() => reader.Dispose();

    /// <summary>Decodes the next entries, and returns how many. Only those that are not null have a value.</summary>
    protected abstract int ReadBatch(Span<short> definitions, Span<short> repetitions);

    protected abstract ReadOnlySpan<byte> TextOf(int value);

    private bool Refill()
    {
        _count = reader.HasNext ? ReadBatch(_definitions, _repetitions) : 0;
        _entry = 0;
        _value = 0;
        return _count > 0;
    }

    private sealed class Typed<T>(ColumnReader<T> typed, Func<T, ReadOnlySpan<byte>> spell) : ColumnChunk(typed)
        where T : unmanaged
    {
        private readonly ColumnReader<T> _reader = typed;
        private readonly T[] _values = new T[BatchSize];

        protected override int ReadBatch(Span<short> definitions, Span<short> repetitions) =>
            (int)_reader.ReadBatch(BatchSize, definitions, repetitions, _values, out _);

        protected override ReadOnlySpan<byte> TextOf(int value) => spell(_values[value]);
    }
}
