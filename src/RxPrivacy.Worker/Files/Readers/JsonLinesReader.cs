using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Csv;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>JSON Lines. A broken line is one bad event, because it cannot run into the next.</summary>
internal sealed class JsonLinesReader : JsonRowReader
{
    // Of a line that is too large, so much is kept to see how it ends.
    private const int TailBytes = 1 << 16;

    private readonly QuoteRule _quotes;

    // The lines read so far, apart from blanks and comments.
    private long _records;
    private bool _anyBroken;

    public JsonLinesReader(TextSource text, long firstLine, FieldSet fields, QuoteRule quotes)
        : base(text, fields)
    {
        _quotes = quotes;
        Line = firstLine - 1;
        RefuseTable(firstLine);
    }

    public override bool Read(out RejectionCause? fault)
    {
        fault = null;
        if (_records <= 1)
            RefuseOtherFormat();

        while (NextLine(out var line, out var isTooLarge))
        {
            Line++;

            // Files that were joined keep their byte-order marks.
            line = KeyText.Trim(TextSource.WithoutByteOrderMark(line));
            if (line.IsEmpty && !isTooLarge)
                continue;

            fault = isTooLarge ? RejectionCause.TooLarge : Fill(WithoutFinalComma(line));
            if (fault is not null)
                OnBroken(line, isTooLarge);
            if (fault is null || !FileFormats.IsLineComment(line))
                _records++;

            return true;
        }

        return false;
    }

    // Lines cut from an array keep their commas.
    private static ReadOnlySpan<byte> WithoutFinalComma(ReadOnlySpan<byte> line) => line is [.. var row, (byte)','] ? row : line;

    // The first record, or a long comment above it, may alone have made this file JSON Lines. So just before that record and
    // again after it, it is asked what the rest would be as a file of its own.
    private void RefuseOtherFormat()
    {
        Line += Text.SkipBlankLines();
        if (FileFormats.IsLineComment(Text.Buffered))
            return;

        RefuseTable(Line + 1);
        if (FileFormats.Of(Text) == FileFormat.JsonValues)
            throw MixedFormats(Line + 1, "an array or an object of several lines begins here");
    }

    // A text that goes on with a header may be a table that one record has made look like JSON.
    private void RefuseTable(long nextLine)
    {
        if (Fields.Count == 0 || FileFormats.IsNamedJsonLines(Text.Name))
            return;

        var head = new CsvHead(Text, nextLine);
        var headers = new HeaderMatcher(Fields, _quotes, head.DeclaredSeparators);
        if (headers.FindIn(head) is var (line, _))
        {
            const string Problem = "this is the header of a table, but the file begins as JSON. A file must have one format.";
            throw new InputException(Text.Name, line.Number, Problem);
        }
    }

    // With one more record to open the array, the broken lines before its end might all be events.
    private void OnBroken(ReadOnlySpan<byte> line, bool isTail)
    {
        var mayEndArray = isTail ? line.EndsWith((byte)']') : JsonText.EndsOuterArray(line);
        if (mayEndArray && (_anyBroken || line.Length > 1))
            throw MixedFormats(Line, "an array ends here");

        _anyBroken = true;
    }

    private InputException MixedFormats(long line, string sign) =>
        new(Text.Name, line, $"{sign}, but the file begins as JSON Lines. Split it by format, or remove this line.");

    // A line that is too large is not kept, and only its last part is given.
    private bool NextLine(out ReadOnlySpan<byte> line, out bool isTooLarge)
    {
        isTooLarge = false;
        line = Text.Buffered;
        var end = line.IndexOf((byte)'\n');
        while (end < 0 && !Text.IsAtEnd)
        {
            if (line.Length > InputLimits.RecordBytes)
            {
                isTooLarge = true;
                Text.Consume(line.Length - TailBytes);
            }

            var searched = Text.Buffered.Length;
            line = Text.Fill(searched + 1);
            var found = line[searched..].IndexOf((byte)'\n');
            end = found < 0 ? -1 : searched + found;
        }

        if (end >= 0)
            line = line[..(end + 1)];

        Text.Consume(line.Length);
        return isTooLarge || !line.IsEmpty;
    }
}
