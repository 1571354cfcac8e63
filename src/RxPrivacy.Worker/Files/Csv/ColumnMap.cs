using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files.Csv;

/// <summary>
/// Finds the pipeline's fields among the names of a table's columns. A field that no column is named for may lie inside one:
/// <c>properties.price</c> in the JSON that the column <c>properties</c> holds.
/// </summary>
internal sealed class ColumnMap
{
    private readonly IReadOnlyList<Field> _fields;

    // By the field's name. A map that can be used has exactly one column for each.
    private readonly Dictionary<string, (int[] Columns, string InnerPath)> _places = [];

    public ColumnMap(IReadOnlyList<string> names, IReadOnlyList<Field> fields)
    {
        _fields = fields;
        Width = names.Count;
        var byFoldedName = Enumerable.Range(0, Width).ToLookup(column => Fold(names[column]));
        foreach (var field in fields)
        {
            var inColumns = Splits(field).Where(split => byFoldedName.Contains(Fold(split.Name)));
            var (name, innerPath) = inColumns.FirstOrDefault((field.Name, ""));

            // A column of the very name wins over those that have it in another case.
            int[] alike = [.. byFoldedName[Fold(name)]];
            var exact = Array.FindAll(alike, column => names[column] == name);
            _places[field.Name] = (exact.Length == 1 ? exact : alike, innerPath);
        }
    }

    public int Width { get; }

    /// <summary>The pipeline's fields that no column has.</summary>
    public IEnumerable<Field> Lacking => _fields.Where(wanted => _places[wanted.Name].Columns.Length == 0);

    /// <summary>The column of each of the pipeline's fields.</summary>
    public IEnumerable<int> Used => _fields.Select(wanted => _places[wanted.Name].Columns[0]);

    /// <summary>The form in which names are compared.</summary>
    public static string Fold(string name) => PathNode.Fold(FieldPath.Dotted(name));

    /// <summary>
    /// Each way to cut a field's path into a column's name and a path inside its cells, the longest name first.
    /// </summary>
    public static IEnumerable<(string Name, string InnerPath)> Splits(Field field)
    {
        yield return (field.Name, "");

        var path = new FieldPath(field.Name);
        for (var steps = path.Count - 1; steps > 0; steps--)
            yield return (path.Spellings(..steps).First(), path.Spellings(steps..).First());
    }

    /// <summary>
    /// The column of each field, and the way from a cell into it. Any fields with the pipeline's names will do.
    /// </summary>
    public (int Column, TextTarget Target)[] Bind(IEnumerable<Field> fields) =>
        [.. fields.Select(field => (_places[field.Name].Columns[0], new TextTarget(field, _places[field.Name].InnerPath)))];

    /// <summary>Says which two columns have the name of one field, or returns null.</summary>
    public string? ExplainDuplicate()
    {
        foreach (var field in _fields)
        {
            if (_places[field.Name].Columns is [var first, var second, ..])
                return $"columns {first + 1} and {second + 1} are both called \"{field.Name}\", which {field.Setting} names.";
        }

        return null;
    }

    /// <summary>Whether every row gives the same values under both maps.</summary>
    public bool ReadsLike(ColumnMap other) => Width == other.Width && _fields.All(field => IsPlacedAlike(field.Name, other));

    private bool IsPlacedAlike(string field, ColumnMap other)
    {
        var (columns, innerPath) = _places[field];
        var (otherColumns, otherInnerPath) = other._places[field];
        return columns.Take(1).SequenceEqual(otherColumns.Take(1)) && innerPath == otherInnerPath;
    }
}
