using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Files.Csv;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Checks;

/// <summary>
/// Refuses a file in which one stray quote could have changed other rows.
/// </summary>
/// <remarks>
/// <para>
/// A record that leaves a quote open makes the next line part of a cell, where without the record it would begin a row.
/// So every line that goes on with a cell is also read by itself, and one of two things is found.
/// </para>
/// <para>
/// It is a whole row. Then it must be no event. The exception is a row's last line that gives the row's own values, as it
/// does when the cell comes before all named fields: both readings then have the same event.
/// </para>
/// <para>
/// Or it leaves a quote open, and the two readings may from here on have inside and outside swapped. They can agree again only
/// at a quote in an unquoted cell; short of one, one of them ends inside quotes and is refused. So such a quote is refused
/// after this line, and in any row of several lines. A writer that escapes its quotes never makes one.
/// </para>
/// </remarks>
/// <param name="file">The file's name.</param>
/// <param name="layout">Its layout.</param>
/// <param name="probe">Tells what is an event.</param>
/// <param name="separators">For a file without a header, the check that every line must also pass.</param>
internal sealed class QuotedLines(string file, CsvLayout layout, EventProbe probe, SeparatorCheck? separators)
{
    private const string Remedy = "If quotes are ordinary characters in this file, set input.quotes to false. "
        + "If its writer escapes every quote, set input.quotes to \"trusted\".";

    private readonly CsvRow _alone = new(layout.Separator, QuoteRule.Checked);

    // The line of the first row with a later line that, read alone, leaves a quote open.
    private long? _doubtfulRow;

    /// <summary>Checks a row that starts on a line. It must be given every row, in order.</summary>
    public void Check(CsvRow row, long line)
    {
        var spansLines = row.LineBreaks > 0;
        if (spansLines)
            CheckLaterLines(row, line);

        if ((spansLines || _doubtfulRow is not null) && row.HasStrayQuote())
        {
            var problem = $"a quote stands in an unquoted cell, and a quoted cell on line {_doubtfulRow ?? line} spans lines";
            throw new InputException(file, line, $"{problem}, so it is not clear where rows end. {Remedy}");
        }
    }

    private void CheckLaterLines(CsvRow row, long firstLine)
    {
        var rest = row.Written;
        for (var index = 1; index <= row.LineBreaks; index++)
        {
            rest = rest[(rest.AsSpan().IndexOf((byte)'\n') + 1)..];
            var isLast = index == row.LineBreaks;
            var line = isLast ? rest : rest[..rest.AsSpan().IndexOf((byte)'\n')];
            if (_alone.Split(line) == RowEnd.OpenQuote)
                _doubtfulRow ??= firstLine;

            if (IsHiddenEvent(row, line, isLast))
            {
                var problem = $"a quote opened here takes in line {firstLine + index}, which would be an event by itself.";
                throw new InputException(file, firstLine, $"{problem} {Remedy}");
            }
        }
    }

    // The line has just been split into _alone.
    private bool IsHiddenEvent(CsvRow row, ArraySegment<byte> line, bool isLast)
    {
        if (!probe.IsEvent(_alone, layout))
            return separators is not null && separators.IsEventOtherwise(line);

        var isRowsOwnEvent = isLast && !layout.HasExtraCells(row) && layout.HaveSameValues(row, _alone);
        return !isRowsOwnEvent;
    }
}
