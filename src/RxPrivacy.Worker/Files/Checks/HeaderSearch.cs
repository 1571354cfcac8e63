using System.Text;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Csv;
using RxPrivacy.Worker.Files.Names;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Checks;

/// <summary>
/// Finds a delimited file's header: the first line that names all of the pipeline's fields. One record could pose as that
/// line, so the file is refused if the rest would be read otherwise without it.
/// </summary>
internal sealed class HeaderSearch(string file, CsvHead head, IReadOnlyList<Field> fields, QuoteRule quotes, EventProbe probe)
{
    // A header is taken at its word if one of so many lines below it has a time where it says.
    private const int WitnessLines = 20;

    private readonly HeaderMatcher _matcher = new(fields, quotes, head.DeclaredSeparators);

    public static InputException SecondHeader(string file, long line) => new(
        file,
        line,
        "this is a second header, with other columns or another separator than the first header or input.columns. "
            + "Give each table as a file of its own. If this line is a row or a footer, remove it.");

    /// <exception cref="InputException">There is no header, or it may be one record's doing.</exception>
    public (HeadLine Line, CsvLayout Layout) Find()
    {
        if (_matcher.FindIn(head) is not var (line, header))
            throw Missing();
        if (header.Layout.Columns.ExplainDuplicate() is { } duplicate)
            throw new InputException(file, line.Number, $"{duplicate} Rename one.");

        RefuseEventsAbove(line, header.Layout);
        RefuseJsonAbove(line, header.Layout);
        RefuseOtherHeaders(line, header);
        if (!probe.ReadsTime)
            RefuseAnyHeaderBelow(line);

        RefuseJsonBelow(line, header);
        return (line, header.Layout);
    }

    // A copy of the header, put above such lines, would make events of them all. One is let be: a title may hold a date.
    private void RefuseEventsAbove(HeadLine headerLine, CsvLayout layout)
    {
        var row = new CsvRow(layout.Separator, quotes);
        var above = head.Lines.TakeWhile(line => line != headerLine);
        var events = above.Where(line => row.Split(line.Onward) == RowEnd.Whole && probe.IsEvent(row, layout));
        if (events.Take(2).ToList() is [var first, _])
        {
            throw new InputException(
                file,
                first.Number,
                $"there are events above the header on line {headerLine.Number}. If they are part of a title, remove them. "
                    + "If they are rows, move the header to the top, or set input.columns.");
        }
    }

    // Without its sep= line the file would have no header, and could be read as JSON.
    private void RefuseJsonAbove(HeadLine headerLine, CsvLayout layout)
    {
        if (CsvHead.UsualSeparators.Contains(layout.Separator))
            return;

        var above = head.Lines.TakeWhile(line => line != headerLine);
        if (above.FirstOrDefault(line => FileFormats.Of(line.Onward, file) != FileFormat.Delimited) is { } json)
            throw new InputException(file, json.Number, "JSON begins here, above a header. A file must have one format.");
    }

    // Rows that are passed over are searched for headers later. That misses one that quotes hide, or that passes for an event.
    private void RefuseOtherHeaders(HeadLine headerLine, Header header)
    {
        foreach (var line in head.Below(headerLine))
        {
            var other = _matcher.Read(line.Onward);
            if (other is null || other.Layout.ReadsLike(header.Layout))
                continue;

            var isInsideHeader = line.Offset < headerLine.Offset + header.Length;
            if (isInsideHeader || HasRowsBelow(line, other))
                throw SecondHeader(file, line.Number);
        }
    }

    // Without times, titles and the true header would all be events below a record that poses as the header.
    private void RefuseAnyHeaderBelow(HeadLine headerLine)
    {
        if (head.Below(headerLine).FirstOrDefault(line => _matcher.Read(line.Onward) is not null) is { } second)
            throw new InputException(file, second.Number, "this is a second header. Remove it, or set input.time.");
    }

    private bool HasRowsBelow(HeadLine headerLine, Header header)
    {
        var row = new CsvRow(header.Layout.Separator, quotes);
        bool HasTime(ArraySegment<byte> text) => row.Split(text) == RowEnd.Whole && probe.HasTime(row, header.Layout);

        var below = LinesAfter(headerLine, header).Take(WitnessLines);
        return below.Any(line => HasTime(line.Onward));
    }

    private IEnumerable<HeadLine> LinesAfter(HeadLine headerLine, Header header) =>
        head.Lines.Where(line => line.Offset >= headerLine.Offset + header.Length);

    // Without the header's first line, or without all of it, the file would begin with one of these two lines.
    private void RefuseJsonBelow(HeadLine headerLine, Header header)
    {
        var second = head.Below(headerLine).FirstOrDefault();
        var firstRow = LinesAfter(headerLine, header).FirstOrDefault();
        var row = new CsvRow(header.Layout.Separator, quotes);
        foreach (var line in new[] { second, firstRow }.OfType<HeadLine>())
        {
            if (FileFormats.Of(line.Onward, file) == FileFormat.Delimited)
                continue;

            // A row's first cell may begin with a brace or a bracket. Only its time can show that it is a row.
            var isRow = probe.ReadsTime && row.Split(line.Onward) == RowEnd.Whole && probe.HasTime(row, header.Layout);
            if (!isRow || probe.IsJsonEvent(line.Text))
            {
                const string Remedy = "A file must have one format. If this line is a row, move it further down.";
                throw new InputException(file, line.Number, $"JSON begins here, below a header. {Remedy}");
            }
        }
    }

    private InputException Missing()
    {
        var isAscii = fields.All(field => Ascii.IsValid(field.Name));
        var spelling = isAscii || NormalForm.IsAvailable ? "" : $" To match names in any Unicode spelling, {NormalForm.Remedy}.";
        if (HeaderGuess.Find(head, quotes, fields) is { } guess)
        {
            var layout = new CsvLayout(guess.Cells, guess.Separator, fields);
            if (layout.Columns.Lacking.FirstOrDefault() is { } lacking)
                return new(file, guess.Line, $"the header has {FieldWords.ExplainLack(lacking, guess.Names)}{spelling}");
        }

        var wanted = string.Join(", ", fields.Select(field => field.Name));
        return new(
            file,
            head.Lines.Count > 0 ? head.Lines[0].Number : 1,
            $"no header was found. One of the first {CsvHead.HeaderLines} lines must name the columns, with commas, "
                + $"semicolons, tabs or pipes between them: {wanted}. If the file has no header, name its columns in "
                + "input.columns. If quotes are ordinary characters in it, set input.quotes to false; otherwise a name that "
                + $"ends in a quote must itself be quoted.{spelling}");
    }
}
