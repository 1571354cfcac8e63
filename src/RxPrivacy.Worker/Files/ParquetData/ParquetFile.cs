using ParquetSharp;
using ParquetSharp.IO;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.ParquetData;

/// <summary>The rows of a Parquet file, one row group after another. Only the columns that were asked for are read.</summary>
internal sealed class ParquetFile : IDisposable
{
    private readonly string _name;
    private readonly ManagedRandomAccessFile _source;
    private readonly ParquetFileReader _reader;
    private ParquetColumn[] _columns = [];
    private RowGroupReader? _group;
    private int _nextGroup;
    private long _rowsLeft;

    /// <exception cref="InputException">Its footer cannot be read.</exception>
    public ParquetFile(string name, Stream stream)
    {
        _name = name;
        try
        {
            // With a buffered stream, a column takes the memory of a page and not of its whole row group.
            using var properties = ReaderProperties.GetDefaultReaderProperties();
            properties.EnableBufferedStream();
            properties.EnablePageChecksumVerification();
            _source = new(stream, leaveOpen: true);
            _reader = new(_source, properties);
            Root = SchemaNode.RootOf(_reader.FileMetaData.Schema);
        }
        catch (ParquetException)
        {
            _source?.Dispose();
            throw Refusal("its footer");
        }
        catch (DllNotFoundException)
        {
            throw new InputException($"{name}: the library that reads Parquet does not run here. Under Linux it needs glibc.");
        }
    }

    public SchemaNode Root { get; }

    /// <summary>One of the leaf columns. Ask before the first row is read.</summary>
    public ParquetColumn ColumnAt(int index)
    {
        if (Array.Find(_columns, column => column.Index == index) is { } known)
            return known;

        _columns = [.. _columns, new(index, _reader.FileMetaData.Schema.Column(index))];
        return _columns[^1];
    }

    /// <summary>Moves those columns to the next row. False after the last.</summary>
    /// <exception cref="InputException">The row cannot be read.</exception>
    public bool NextRow()
    {
        try
        {
            while (_rowsLeft <= 0 && _nextGroup < _reader.FileMetaData.NumRowGroups)
                OpenGroup();

            if (_rowsLeft-- <= 0)
                return false;

            foreach (var column in _columns)
                column.NextRow();

            return true;
        }
        catch (Exception failure) when (failure is ParquetException or InvalidDataException)
        {
            throw Refusal(FormattableString.Invariant($"row group {_nextGroup}"));
        }
    }

    public void Dispose()
    {
        CloseGroup();
        _reader.Dispose();
        _source.Dispose();
    }

    private void OpenGroup()
    {
        CloseGroup();
        _group = _reader.RowGroup(_nextGroup++);
        _rowsLeft = _group.MetaData.NumRows;
        foreach (var column in _columns)
            column.Open(_group);
    }

    private void CloseGroup()
    {
        Array.ForEach(_columns, column => column.Dispose());
        _group?.Dispose();
        _group = null;
    }

    // The library's own message is left out, because it may hold a value.
    private InputException Refusal(string part) =>
        new(_name, line: 1, $"this begins as a Parquet file, but {part} cannot be read. Is it cut short, damaged or encrypted?");
}
