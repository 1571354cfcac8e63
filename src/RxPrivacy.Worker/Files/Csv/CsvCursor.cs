using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Csv;

/// <summary>Takes one row after another off a text, and refuses the file where it cannot tell where a row ends.</summary>
/// <param name="text">The text, at the start of a row.</param>
/// <param name="row">Holds the current row.</param>
/// <param name="firstLine">The line at which the text stands.</param>
internal sealed class CsvCursor(TextSource text, CsvRow row, long firstLine)
{
    private const string IfOrdinary = "If quotes are ordinary characters in this file, set input.quotes to false.";

    private long _nextLine = firstLine;

    /// <summary>The line on which the current row starts.</summary>
    public long Line { get; private set; }

    private bool IsTooLarge => row.Length > InputLimits.RecordBytes;

    /// <summary>Splits the next row, and consumes it. False at the end of the text.</summary>
    public bool Next()
    {
        Line = _nextLine;
        var end = row.Split(text.Window);
        while (RanOutOfText(end) && !text.IsAtEnd && !IsTooLarge)
        {
            // Doubling keeps the work on a long row in proportion to its length.
            text.Fill((2 * row.Length) + 1);
            end = row.Split(text.Window);
        }

        if (end != RowEnd.Whole || IsTooLarge)
            throw new InputException(text.Name, Line, Problem(end));

        text.Consume(row.Length);
        _nextLine += row.LineBreaks + 1;
        return row.Length > 0;
    }

    private bool RanOutOfText(RowEnd end) => !row.IsEnded && end is RowEnd.Whole or RowEnd.OpenQuote;

    private string Problem(RowEnd end)
    {
        if (IsTooLarge)
            return $"a row is {RejectionCause.TooLarge.Describe()}. Is a quote opened here and never closed? {IfOrdinary}";
        if (end == RowEnd.TooWide)
            return FormattableString.Invariant($"a row holds more than {CsvRow.MostSeparators:N0} separators.");

        return "the quoting is broken: a quote is never closed, or text follows a closing quote. "
            + $"Inside quotes, write a quote as \"\". {IfOrdinary}";
    }
}
