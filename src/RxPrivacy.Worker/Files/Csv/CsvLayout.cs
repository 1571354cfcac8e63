using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files.Csv;

/// <summary>All that a header, or <c>input.columns</c>, decides about the rows: their separator, width and columns.</summary>
internal sealed class CsvLayout
{
    private readonly IReadOnlyList<Field> _fields;

    // For each field, the columns that have its name. A layout that can be used has exactly one for each.
    private readonly Dictionary<string, int[]> _columns = [];

    public CsvLayout(IReadOnlyList<string> names, char separator, IReadOnlyList<Field> fields)
    {
        _fields = fields;
        Separator = separator;
        Width = names.Count;
        NamedCells = names.Count(name => name.Any(char.IsLetterOrDigit));
        var byFoldedName = Enumerable.Range(0, Width).ToLookup(column => PathNode.Fold(names[column]));
        foreach (var field in fields)
        {
            // A column of the very name wins over those that have it in another case.
            var alike = byFoldedName[PathNode.Fold(field.Name)].ToArray();
            var exact = Array.FindAll(alike, column => names[column] == field.Name);
            _columns[field.Name] = exact.Length == 1 ? exact : alike;
        }
    }

    public char Separator { get; }

    public int Width { get; }

    /// <summary>The cells that hold a letter or a digit.</summary>
    public int NamedCells { get; }

    /// <summary>The pipeline's fields that no column has.</summary>
    public IEnumerable<Field> Lacking => _fields.Where(wanted => _columns[wanted.Name].Length == 0);

    public NumberStyle NumberStyle => Separator switch
    {
        ',' => NumberStyle.Point,
        ';' => NumberStyle.Semicolons,
        _ => NumberStyle.Json,
    };

    public int ColumnOf(Field field) => _columns[field.Name][0];

    /// <summary>Says which two columns have the name of one field, or returns null.</summary>
    public string? ExplainDuplicate()
    {
        foreach (var field in _fields)
        {
            if (_columns[field.Name] is [var first, var second, ..])
                return $"columns {first + 1} and {second + 1} are both called \"{field.Name}\", which {field.Setting} names.";
        }

        return null;
    }

    /// <summary>A cell past the last column means that some cell before it has slipped into the wrong one.</summary>
    public bool HasExtraCells(CsvRow row) => row.Count > Width && !row.IsBlank(from: Width);

    /// <summary>Whether two rows agree in every field that the pipeline names.</summary>
    public bool HaveSameValues(CsvRow one, CsvRow other) =>
        _fields.Select(ColumnOf).All(column => one.Cell(column).SequenceEqual(other.Cell(column)));

    /// <summary>Whether every row gives the same event under both layouts.</summary>
    public bool ReadsLike(CsvLayout other) =>
        Separator == other.Separator && Width == other.Width && _fields.All(field => ColumnOf(field) == other.ColumnOf(field));
}
