using System.Text;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files.Csv;

/// <summary>A row that names all of the pipeline's fields.</summary>
/// <param name="Layout">What it says of the rows below it.</param>
/// <param name="Length">Its bytes.</param>
internal sealed record Header(CsvLayout Layout, int Length);

/// <summary>Tells whether a text begins with a header, from that text alone.</summary>
internal sealed class HeaderMatcher
{
    private readonly IReadOnlyList<Field> _fields;

    // The names under which a column may hold the first field.
    private readonly string[] _firstNames;
    private readonly CsvRow[] _usual;
    private readonly CsvRow[] _declared;

    public HeaderMatcher(IReadOnlyList<Field> fields, QuoteRule quotes, string declaredSeparators)
    {
        _fields = fields;
        _firstNames = [.. ColumnMap.Splits(fields[0]).Select(split => ColumnMap.Fold(split.Name))];
        _usual = [.. CsvHead.UsualSeparators.Select(separator => new CsvRow(separator, quotes))];
        _declared = [.. declaredSeparators.Except(CsvHead.UsualSeparators).Select(separator => new CsvRow(separator, quotes))];
    }

    /// <summary>
    /// The header, or null. A <c>sep=</c> line may be one record's doing, so it counts only where no usual separator fits.
    /// </summary>
    public Header? Read(ArraySegment<byte> text) => Best(_usual, text) ?? Best(_declared, text);

    /// <summary>The first line that begins a header, within the limits of <see cref="CsvHead"/>; or null.</summary>
    public (HeadLine Line, Header Header)? FindIn(CsvHead head)
    {
        foreach (var line in head.Lines.Take(CsvHead.HeaderLines))
        {
            if (Read(line.Onward) is { } header && line.Offset + header.Length <= CsvHead.HeaderBytes)
                return (line, header);
        }

        return null;
    }

    /// <summary>Whether a cell names the first field. Nearly every row fails here, before any string is made of it.</summary>
    public bool HasFirstName(CsvRow row)
    {
        for (var column = 0; column < row.Count; column++)
        {
            var cell = KeyText.Trim(row.Cell(column)).TrimEnd(",;|"u8);
            if (IsFirstName(cell))
                return true;
        }

        return false;
    }

    private static bool IsBetter(CsvLayout one, CsvLayout other) =>
        one.NamedCells == other.NamedCells ? one.Width > other.Width : one.NamedCells > other.NamedCells;

    // Each of the rows splits the text at another separator.
    private Header? Best(CsvRow[] rows, ArraySegment<byte> text)
    {
        Header? best = null;
        foreach (var row in rows)
        {
            if (LayoutOf(row, text) is not { } layout)
                continue;

            if (best is null || IsBetter(layout, best.Layout))
                best = new(layout, row.Length);
        }

        return best;
    }

    private CsvLayout? LayoutOf(CsvRow row, ArraySegment<byte> text)
    {
        if (row.Split(text) != RowEnd.Whole || !HasFirstName(row))
            return null;

        // A line of JSON may list the fields' names, and so may the last line of a header whose cell holds a line break.
        var names = row.Texts();
        var endsQuotedCell = row.HasStrayQuote() && names.Any(name => name.EndsWith('"'));
        var isJson = row.LineBreaks == 0 && HoldsJson(row.Written);
        if (endsQuotedCell || isJson)
            return null;

        var layout = new CsvLayout(names, row.Separator, _fields);
        return layout.Columns.Lacking.Any() ? null : layout;
    }

    // The colon tells JSON from cells such as "a{","b", which also have a quote after a brace.
    private static bool HoldsJson(ReadOnlySpan<byte> line) => JsonText.IndexOfObject(line) >= 0 && line.Contains((byte)':');

    private bool IsFirstName(ReadOnlySpan<byte> cell)
    {
        if (!Ascii.IsValid(cell) || cell.Contains((byte)'['))
            return _firstNames.Contains(ColumnMap.Fold(Encoding.UTF8.GetString(TextEncodings.Repair(cell))));

        foreach (var name in _firstNames)
        {
            if (Ascii.EqualsIgnoreCase(cell, name))
                return true;
        }

        return false;
    }
}
