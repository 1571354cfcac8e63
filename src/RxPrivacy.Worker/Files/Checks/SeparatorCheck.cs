using System.Buffers;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Files.Csv;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Checks;

/// <summary>
/// A file without a header has only its rows to show its separator, and one of them could tip the choice. So the file is
/// refused if any row would be as good an event under another separator.
/// </summary>
internal sealed class SeparatorCheck
{
    private readonly string _file;
    private readonly CsvLayout _layout;
    private readonly EventProbe _probe;
    private readonly CsvRow[] _others;
    private readonly SearchValues<byte> _otherSeparators;

    public SeparatorCheck(string file, CsvLayout layout, QuoteRule quotes, EventProbe probe)
    {
        _file = file;
        _layout = layout;
        _probe = probe;
        var others = CsvHead.UsualSeparators.Where(separator => separator != layout.Separator).ToList();
        _others = [.. others.Select(separator => new CsvRow(separator, quotes))];
        _otherSeparators = SearchValues.Create([.. others.Select(separator => (byte)separator)]);
    }

    /// <summary>The separator that gives the most of the first lines the stated width or, failing that, the most cells.</summary>
    public static char Choose(CsvHead head, int width, QuoteRule quotes) => CsvHead.UsualSeparators.MaxBy(separator =>
    {
        var row = new CsvRow(separator, quotes);
        var lines = head.Lines.Take(CsvHead.HeaderLines);
        var widths = lines.Select(line => row.Split(line.Onward) == RowEnd.Whole ? row.Count : 0).ToList();
        return (Fitting: widths.Count(found => found == width), Cells: widths.Sum());
    });

    /// <summary>Refuses a row that is an event, and is one of at least as many cells under another separator.</summary>
    public void Check(CsvRow row, long line)
    {
        // Without another separator in it, the row has the most cells as it is.
        if (row.Written.AsSpan().ContainsAny(_otherSeparators) && _probe.IsEvent(row, _layout))
            RefuseRivals(row, line, leastCells: row.Count);
    }

    /// <summary>Refuses a row that is no event, but may be one under another separator.</summary>
    public void CheckPassedOver(CsvRow row, long line) => RefuseRivals(row, line, leastCells: 1);

    /// <summary>Whether a line is an event under another separator.</summary>
    public bool IsEventOtherwise(ArraySegment<byte> line) =>
        _others.Any(other => other.Split(line) == RowEnd.Whole && _probe.IsEvent(other, _layout));

    private void RefuseRivals(CsvRow row, long line, int leastCells)
    {
        foreach (var other in _others)
        {
            var isRival = other.Split(row.Written) switch
            {
                RowEnd.Whole => other.Count >= leastCells && _probe.IsEvent(other, _layout),

                // The row would go on over the next lines, and might be an event then.
                RowEnd.OpenQuote => row.LineBreaks == 0 && leastCells == 1,
                _ => false,
            };
            if (isRival)
            {
                throw new InputException(
                    _file,
                    line,
                    "this row fits input.columns with another separator than the first rows have. "
                        + "Use one separator throughout, or give the file a header in place of input.columns.");
            }
        }
    }
}
