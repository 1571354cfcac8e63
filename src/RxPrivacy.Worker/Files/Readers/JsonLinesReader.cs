using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Checks;
using RxPrivacy.Worker.Files.Csv;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>
/// JSON Lines, in which a line may also be several objects with nothing between them. A broken line is one bad event, because
/// it cannot run into the next.
/// </summary>
internal sealed class JsonLinesReader : JsonRowReader
{
    private readonly QuoteRule _quotes;
    private readonly LineCursor _lines;
    private readonly BrokenLines _broken;

    // The records read so far, apart from blanks and comments.
    private long _records;
    private bool _isAmongJoinedObjects;

    public JsonLinesReader(TextSource text, long firstLine, FieldSet fields, QuoteRule quotes)
        : base(text, fields)
    {
        _quotes = quotes;
        _lines = new(text);
        _broken = new(text);
        Line = firstLine - 1;
        RefuseTable(firstLine);
    }

    public override bool Read(out RejectionCause? fault)
    {
        fault = null;
        if (_isAmongJoinedObjects && TryReadJoined(out fault))
            return true;

        if (_records <= 1)
            RefuseOtherFormat();

        while (_lines.Peek(out var isTooLarge) is { IsEmpty: false } whole)
        {
            Line++;
            var line = KeyText.Trim(TextEncodings.WithoutByteOrderMark(whole));
            if (line.IsEmpty && !isTooLarge)
            {
                Text.Consume(whole.Length);
                continue;
            }

            fault = isTooLarge ? RejectionCause.TooLarge : Fill(WithoutFinalComma(line));
            if (fault is null || !FileFormats.IsLineComment(line))
                _records++;

            if (!WasPlain && !isTooLarge)
                _broken.RefuseObjectsInComment(line, Line);

            if (fault is null)
                Text.Consume(whole.Length);
            else if (JsonText.BeginsWithJoinedObjects(line))
                return TryReadJoined(out fault);
            else
                PassOver(line, whole.Length, isTooLarge);

            return true;
        }

        return false;
    }

    // Lines cut from an array keep their commas.
    private static ReadOnlySpan<byte> WithoutFinalComma(ReadOnlySpan<byte> line) => line is [.. var row, (byte)','] ? row : line;

    private void PassOver(ReadOnlySpan<byte> line, int length, bool isTooLarge)
    {
        NoteIfWrapper(line);
        if (isTooLarge)
        {
            var tail = _lines.SkipLarge(piece => _broken.RefuseJoined(piece, Line));
            _broken.CheckTail(KeyText.Trim(tail), Line);
            return;
        }

        _broken.Check(line, Line);
        Text.Consume(length);
    }

    // Such a line may be the whole file, so its objects are taken one at a time. False once the line has ended.
    private bool TryReadJoined(out RejectionCause? fault)
    {
        fault = null;
        _isAmongJoinedObjects = SkipToNextObject();
        if (!_isAmongJoinedObjects)
            return false;

        var length = JsonText.ObjectLength(Text.Buffered);
        while (length == 0 && !Text.IsAtEnd && Text.Buffered.Length <= InputLimits.RecordBytes)
            length = JsonText.ObjectLength(Text.Fill(2 * Text.Buffered.Length));

        var json = Text.Buffered[..length];
        fault = json.IsEmpty || json.Contains((byte)'\n') ? RejectionCause.InvalidJson : Fill(json);
        if (fault is RejectionCause.InvalidJson or RejectionCause.SeveralEvents)
            throw _broken.AmongJoined(Line);

        Text.Consume(length);
        return true;
    }

    // Passes over blanks and the byte-order marks of files that were joined. False if that ends the line.
    private bool SkipToNextObject()
    {
        const int MarkLength = 3;
        while (true)
        {
            ReadOnlySpan<byte> rest = Text.Fill(MarkLength);
            var skipped = rest is [<= (byte)' ', ..] ? 1 : rest.Length - TextEncodings.WithoutByteOrderMark(rest).Length;
            Text.Consume(skipped);
            if (rest is [] or [(byte)'\n', ..])
                return false;
            if (skipped == 0)
                return true;
        }
    }

    // The first record, or a long comment above it, may alone have made this file JSON Lines. So just before that record and
    // again after it, it is asked what the rest would be as a file of its own.
    private void RefuseOtherFormat()
    {
        Line += Text.SkipBlankLines();
        if (FileFormats.IsLineComment(Text.Buffered))
            return;

        RefuseTable(Line + 1);
        var format = FileFormats.Of(Text);
        if (format == FileFormat.JsonValues)
            throw _broken.MixedFormats(Line + 1, "an array or an object of several lines begins here");
        if (format is FileFormat.AccessLog or FileFormat.ExtendedLog)
            throw _broken.MixedFormats(Line + 1, "a web server's log begins here");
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
}
