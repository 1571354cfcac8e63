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
        var counts = lines.Select(line => row.Split(line.Onward) == RowEnd.Whole ? row.Count : 0).ToList();
        return (counts.Count(count => count == width), counts.Sum());
    });

    /// <summary>Checks a row that may be an event. Unless it holds another separator, it has most cells as it is.</summary>
    public void Check(CsvRow row, long line)
    {
        if (row.Written.AsSpan().ContainsAny(_otherSeparators) && _probe.IsEvent(row, _layout))
            Refuse(row, line, leastCells: row.Count);
    }

    public void CheckPassedOver(CsvRow row, long line) => Refuse(row, line, leastCells: 1);

    public bool IsEventOtherwise(ArraySegment<byte> line) =>
        _others.Any(other => other.Split(line) == RowEnd.Whole && _probe.IsEvent(other, _layout));

    private void Refuse(CsvRow row, long line, int leastCells)
    {
        foreach (var other in _others)
        {
            // With a quote left open, the row would go on over the next lines and might be an event then.
            var end = other.Split(row.Written);
            var isRival = end == RowEnd.OpenQuote
                ? row.LineBreaks == 0 && leastCells == 1
                : end == RowEnd.Whole && other.Count >= leastCells && _probe.IsEvent(other, _layout);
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
