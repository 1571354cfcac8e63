using System.Text;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files.Csv;

/// <summary>All that a header, or <c>input.columns</c>, decides about the rows: their separator, width and columns.</summary>
internal sealed class CsvLayout
{
    // A spreadsheet that opens a file with another separator than its own pads every line with its own when it saves.
    private readonly byte? _padding;

    // The columns up to the last that has a name.
    private readonly int _namedWidth;
    private readonly string[] _names;

    public CsvLayout(IReadOnlyList<string> names, char separator, IReadOnlyList<Field> fields)
    {
        string[] unpadded = [.. names];
        if (unpadded is [.., [.., var last]] && last != separator && CsvHead.UsualSeparators.Contains(last))
        {
            _padding = (byte)last;
            unpadded[^1] = unpadded[^1].TrimEnd(last);
        }

        _names = unpadded;
        Separator = separator;
        Columns = new(unpadded, fields);
        NamedCells = names.Count(name => name.Any(char.IsLetterOrDigit));
        _namedWidth = Array.FindLastIndex(unpadded, name => name.Length > 0) + 1;
    }

    public char Separator { get; }

    public ColumnMap Columns { get; }

    public int Width => Columns.Width;

    /// <summary>The cells that hold a letter or a digit.</summary>
    public int NamedCells { get; }

    public NumberStyle NumberStyle => Separator switch
    {
        ',' => NumberStyle.Point,
        ';' => NumberStyle.Semicolons,
        _ => NumberStyle.Json,
    };

    /// <summary>Gives fields their cells, as UTF-8 if they are valid, and else as Windows-1252.</summary>
    public void Fill(CsvRow row, (int Column, TextTarget Target)[] fields)
    {
        var isAscii = Ascii.IsValid(row.Written);
        foreach (var (column, target) in fields)
        {
            var cell = row.Cell(column);
            if (_padding is { } padding && column == row.Count - 1)
                cell = cell.TrimEnd(padding);

            target.Set(isAscii ? cell : TextEncodings.Repair(cell));
        }
    }

    /// <summary>A cell past the last column means that some cell before it has slipped into the wrong one.</summary>
    public bool HasExtraCells(CsvRow row) => row.Count > Width && !row.IsBlank(from: Width);

    /// <summary>Some writers leave off a row's empty last cells. But it may as well have lost one in the middle.</summary>
    public bool IsShort(CsvRow row) => row.Count < _namedWidth;

    /// <summary>Whether a row has the name of one of the columns in another column.</summary>
    public bool HasMovedName(string[] cells)
    {
        var names = Array.ConvertAll(_names, ColumnMap.Fold);
        var known = names.Where(name => name.Length > 0).ToHashSet();
        var folded = cells.Select(ColumnMap.Fold).Index();
        return folded.Any(cell => known.Contains(cell.Item) && names.ElementAtOrDefault(cell.Index) != cell.Item);
    }

    /// <summary>Whether two rows agree in every field that the pipeline names.</summary>
    public bool HaveSameValues(CsvRow one, CsvRow other) =>
        Columns.Used.All(column => one.Cell(column).SequenceEqual(other.Cell(column)))
        && (_padding is null || one.Count == other.Count);

    /// <summary>Whether every row gives the same event under both layouts.</summary>
    public bool ReadsLike(CsvLayout other) =>
        Separator == other.Separator && _padding == other._padding && Columns.ReadsLike(other.Columns);
}
