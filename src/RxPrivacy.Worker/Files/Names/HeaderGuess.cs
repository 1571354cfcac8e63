using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Files.Csv;

namespace RxPrivacy.Worker.Files.Names;

/// <summary>
/// A line that is a header beyond reasonable doubt, though it does not name all of a pipeline's fields. Its cells may be
/// shown. A first row that merely holds no number will not do: its time may be missing, or the table may be all words.
/// </summary>
/// <param name="Line">Its line.</param>
/// <param name="Separator">The separator that suits the file best.</param>
/// <param name="Cells">Its cells.</param>
internal sealed record HeaderGuess(long Line, char Separator, string[] Cells)
{
    private const int WitnessRows = 20;

    /// <summary>The cells that may be shown.</summary>
    public IEnumerable<string> Names => Cells.Where(FieldWords.MayBeName);

    private int NamedCells => Cells.Count(cell => cell.Any(char.IsLetterOrDigit));

    /// <summary>The header, or null when in doubt.</summary>
    /// <param name="head">The first lines.</param>
    /// <param name="quotes">What quotes mean.</param>
    /// <param name="fields">The pipeline's fields, if there is a pipeline. Their names are public.</param>
    public static HeaderGuess? Find(CsvHead head, QuoteRule quotes, IReadOnlyList<Field> fields)
    {
        var known = fields.Select(field => PathNode.Fold(field.Name)).ToHashSet();
        foreach (var line in WithoutTitles(FirstRows(head, quotes)))
        {
            // The rows have begun, and no header comes after them.
            if (line.HoldsNumberOrTime(head, quotes))
                return null;
            if (line.IsBorneOut(line.RowsBelow(head, quotes), known))
                return line;
        }

        return null;
    }

    /// <summary>The line that would be the header if the file has one, for a user who vouches that it does.</summary>
    public static HeaderGuess? Presume(CsvHead head, QuoteRule quotes)
    {
        var rows = FirstRows(head, quotes);
        var belowTitles = WithoutTitles(rows).FirstOrDefault();

        // If that is a row of data, a narrow header has been taken for a title.
        var isData = belowTitles is not null && belowTitles.HoldsNumberOrTime(head, quotes);
        return isData ? rows[0] : belowTitles;
    }

    /// <summary>The cells of the first rows below it.</summary>
    public List<string[]> RowsBelow(CsvHead head, QuoteRule quotes)
    {
        var row = new CsvRow(Separator, quotes);
        var fromHeader = head.Lines.First(line => line.Number == Line).Onward;
        row.Split(fromHeader);
        var rest = fromHeader[row.Length..];
        List<string[]> rows = [];
        while (rows.Count < WitnessRows && rest.Count > 0 && row.Split(rest) == RowEnd.Whole)
        {
            if (!row.IsBlank(from: 0))
                rows.Add(row.Texts());

            rest = rest[row.Length..];
        }

        return rows;
    }

    // The first rows, under the separator that gives most of them one width. A cell of free text can hold any other.
    private static List<HeaderGuess> FirstRows(CsvHead head, QuoteRule quotes)
    {
        var separators = head.DeclaredSeparators is [var declared, ..] ? declared.ToString() : CsvHead.UsualSeparators;
        var readings = separators.Select(separator => FirstRows(head, separator, quotes));
        return readings.MaxBy(CommonestWidth)!;
    }

    private static List<HeaderGuess> FirstRows(CsvHead head, char separator, QuoteRule quotes)
    {
        var row = new CsvRow(separator, quotes);
        List<HeaderGuess> rows = [];
        var rowEnd = 0;
        foreach (var line in head.Lines.Take(CsvHead.HeaderLines))
        {
            var continuesRow = line.Offset < rowEnd;
            if (continuesRow || row.Split(line.Onward) != RowEnd.Whole)
                continue;

            rows.Add(new HeaderGuess(line.Number, separator, row.Texts()));
            rowEnd = line.Offset + row.Length;
        }

        return rows;
    }

    // A width of 1 does not count, as every separator that is absent gives it.
    private static (int Rows, int Width) CommonestWidth(List<HeaderGuess> rows)
    {
        var widths = rows.Select(row => row.Cells.Length).Where(width => width > 1);
        var counts = widths.CountBy(width => width).Select(count => (Rows: count.Value, Width: count.Key));
        return counts.DefaultIfEmpty().Max();
    }

    // Titles are narrower than the table: they have at most half as many named cells as its widest row.
    private static IEnumerable<HeaderGuess> WithoutTitles(List<HeaderGuess> rows)
    {
        var widest = rows.Select(row => row.NamedCells).DefaultIfEmpty().Max();
        return rows.Where(row => row.NamedCells * 2 > widest);
    }

    // Of a column's cells that are not empty, the first and most of all must be numbers or times.
    private static bool HoldsNumbersOrTimes(List<string[]> rows, int column)
    {
        var cells = rows.Select(row => row.ElementAtOrDefault(column) ?? "").Where(cell => cell.Length > 0);
        var fits = cells.Select(FieldWords.IsNumberOrTime).ToList();
        return fits is [true, ..] && fits.Count(fit => fit) * 2 > fits.Count;
    }

    // Every separator is tried, since the wrong one would leave a row's time inside a longer cell.
    private bool HoldsNumberOrTime(CsvHead head, QuoteRule quotes)
    {
        var text = head.Lines.First(line => line.Number == Line).Onward;
        var readings = (CsvHead.UsualSeparators + Separator).Select(separator => new CsvRow(separator, quotes));
        return readings.Any(row => row.Split(text) == RowEnd.Whole && row.Texts().Any(FieldWords.IsNumberOrTime));
    }

    // Either the line gives nothing away, or it has the name of a time or an amount above a column of them.
    private bool IsBorneOut(List<string[]> rows, HashSet<string> known)
    {
        bool IsKnown(string cell) => known.Contains(PathNode.Fold(cell));

        var givesNothingAway = Cells.All(cell => cell.Length == 0 || IsKnown(cell) || FieldWords.IsUsual(cell));
        if (givesNothingAway && Cells.Any(FieldWords.NamesMeasure))
            return true;

        // A single cell may be a sentence above the lines of a log, which all hold a time.
        if (Cells.Length == 1)
            return false;

        var measures = Cells.Index().Where(cell => FieldWords.NamesMeasure(cell.Item) || IsKnown(cell.Item));
        return measures.Any(cell => HoldsNumbersOrTimes(rows, cell.Index));
    }
}
