using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>JSON Lines. A broken line is one bad event, because it cannot run into the next.</summary>
internal sealed class JsonLinesReader : JsonRowReader
{
    private long _rows;
    private bool _anyBroken;

    public JsonLinesReader(TextSource text, long firstLine, FieldSet fields, QuoteRule quotes)
        : base(text, fields, quotes)
    {
        Line = firstLine - 1;
        RefuseTable(firstLine);
    }

    public override bool Read(out RejectionCause? fault)
    {
        fault = null;
        if (_rows == 1)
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
                OnBroken(line);

            _rows++;
            return true;
        }

        return false;
    }

    // Lines cut from an array keep their commas.
    private static ReadOnlySpan<byte> WithoutFinalComma(ReadOnlySpan<byte> line) => line is [.. var row, (byte)','] ? row : line;

    // The first line alone has made this file JSON Lines, so it is asked what the file would be without that line.
    private void RefuseOtherFormat()
    {
        Line += Text.SkipBlankLines();
        RefuseTable(Line + 1);
        if (FileFormats.Of(Text) == FileFormat.JsonValues)
            throw MixedFormats(Line + 1, "an array or an object of several lines begins here");
    }

    // With one more record to open the array, the broken lines before its end might all be events.
    private void OnBroken(ReadOnlySpan<byte> line)
    {
        var endsArray = line is [.., (byte)']'] && line.Count((byte)']') > line.Count((byte)'[');
        if (endsArray && (_anyBroken || line.Length > 1))
            throw MixedFormats(Line, "an array ends here");

        _anyBroken = true;
    }

    private InputException MixedFormats(long line, string sign) =>
        new(Text.Name, line, $"{sign}, but the file begins as JSON Lines. A file must have one format.");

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
                Text.Consume(line.Length);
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
