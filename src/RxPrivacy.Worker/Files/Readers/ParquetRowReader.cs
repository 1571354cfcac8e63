using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Names;
using RxPrivacy.Worker.Files.ParquetData;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>
/// The rows of a Parquet file. Its footer says where each lies and what its types are, so no row bears on another.
/// </summary>
internal sealed class ParquetRowReader : IRowReader, IDisposable
{
    private readonly ParquetFile _file;
    private readonly ParquetField[] _fields;

    public ParquetRowReader(InputFile input, FieldSet fields)
    {
        _file = new(input.Name, input.Content);
        try
        {
            _fields = [.. fields.All.Select(field => new ParquetField(field, PathOf(field, input.Name), _file))];
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    public long Line { get; private set; }

    public ValueFormat Format => ValueFormat.Typed;

    public bool Read(out RejectionCause? fault)
    {
        fault = null;
        if (!_file.NextRow())
            return false;

        Line++;
        foreach (var field in _fields)
            field.Fill();

        return true;
    }

    public void Dispose() => _file.Dispose();

    private ParquetPath PathOf(Field field, string file)
    {
        var path = ParquetPath.Find(_file.Root, field.Name);
        if (path is not null && (path.InnerPath.Length == 0 || _file.ColumnAt(path.End.Column).Speller.MayGiveJson))
            return path;

        var names = _file.Root.Paths.Where(FieldWords.MayBeName);
        throw new InputException($"{file}: the schema has {FieldWords.ExplainLack(field, names)}");
    }
}
