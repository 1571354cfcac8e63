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
/// <param name="Separator">The separator that suits it best.</param>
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
        foreach (var line in WideLines(head, quotes))
        {
            // The rows have begun, and no header comes after them.
            if (line.Cells.Any(FieldWords.IsNumberOrTime))
                return null;
            if (line.IsBorneOut(RowsBelow(line, head, quotes), known))
                return line;
        }

        return null;
    }

    /// <summary>The line that would be the header if the file has one, for a user who vouches that it does.</summary>
    public static HeaderGuess? Presume(CsvHead head, QuoteRule quotes) => WideLines(head, quotes).FirstOrDefault();

    // The first rows with more than half as many named cells as the widest. Titles are narrower than the table.
    private static IEnumerable<HeaderGuess> WideLines(CsvHead head, QuoteRule quotes)
    {
        var separators = head.DeclaredSeparators is [var declared, ..] ? declared.ToString() : CsvHead.UsualSeparators;
        List<HeaderGuess> lines = [];
        var rowEnd = 0;
        foreach (var line in head.Lines.Take(CsvHead.HeaderLines))
        {
            var continuesRow = line.Offset < rowEnd;
            if (continuesRow || WidestSplit(line, separators, quotes) is not var (guess, length))
                continue;

            lines.Add(guess);
            rowEnd = line.Offset + length;
        }

        var widest = lines.Select(line => line.NamedCells).DefaultIfEmpty().Max();
        return lines.Where(line => line.NamedCells * 2 > widest);
    }

    // The row that begins on a line, and its length in bytes. Null if it is broken under every separator.
    private static (HeaderGuess Guess, int Length)? WidestSplit(HeadLine line, string separators, QuoteRule quotes)
    {
        List<(HeaderGuess Guess, int Length)> splits = [];
        foreach (var separator in separators)
        {
            var row = new CsvRow(separator, quotes);
            if (row.Split(line.Onward) == RowEnd.Whole)
                splits.Add((new HeaderGuess(line.Number, separator, row.Texts()), row.Length));
        }

        return splits.Count == 0 ? null : splits.MaxBy(split => (split.Guess.NamedCells, split.Guess.Cells.Length));
    }

    private static List<string[]> RowsBelow(HeaderGuess header, CsvHead head, QuoteRule quotes)
    {
        var row = new CsvRow(header.Separator, quotes);
        var fromHeader = head.Lines.First(line => line.Number == header.Line).Onward;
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

    // Of a column's cells that are not empty, the first and most of all must be numbers or times.
    private static bool HoldsNumbersOrTimes(List<string[]> rows, int column)
    {
        var cells = rows.Select(row => row.ElementAtOrDefault(column) ?? "").Where(cell => cell.Length > 0);
        var fits = cells.Select(FieldWords.IsNumberOrTime).ToList();
        return fits is [true, ..] && fits.Count(fit => fit) * 2 > fits.Count;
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
