using System.Text;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Csv;

/// <summary>A line near the start of a file that is not blank.</summary>
/// <param name="Number">Its number in the file.</param>
/// <param name="Text">The line alone.</param>
/// <param name="Onward">The line and some that follow, for a row that begins here and has line breaks in its cells.</param>
internal sealed record HeadLine(long Number, ArraySegment<byte> Text, ArraySegment<byte> Onward)
{
    /// <summary>The bytes of the head before it.</summary>
    public int Offset => Text.Offset;
}

/// <summary>
/// The first lines of a text, found by line feeds alone, so that no quote in one of them can hide another.
/// Nothing is consumed.
/// </summary>
internal sealed class CsvHead
{
    /// <summary>The separators that need no <c>sep=</c> line.</summary>
    public const string UsualSeparators = ",;\t|";

    /// <summary>A header begins within so many lines, and has no more than so many itself.</summary>
    public const int HeaderLines = 100;

    /// <summary>A header ends within so many bytes.</summary>
    public const int HeaderBytes = 1 << 20;

    // Room for one record that poses as the header, for the true one with its title, and for some rows.
    private const int MostLines = 4 * HeaderLines;
    private const int MostBytes = 3 * HeaderBytes;

    public CsvHead(TextSource text, long firstLine)
    {
        var buffered = text.Fill(MostBytes);
        var head = buffered[..Math.Min(buffered.Length, MostBytes)].ToArray();
        List<(long Number, ArraySegment<byte> Text)> lines = [];
        var number = firstLine;
        for (var offset = 0; offset < head.Length && lines.Count < MostLines; number++)
        {
            var line = LineAt(head, offset);
            offset += line.Count + 1;
            if (KeyText.Trim(line).IsEmpty)
                continue;

            if (DeclaredSeparator(line) is not { } declared)
                lines.Add((number, line));
            else if (!DeclaredSeparators.Contains(declared))
                DeclaredSeparators += declared;
        }

        Lines = [.. lines.Select((line, index) => new HeadLine(line.Number, line.Text, Onward(index)))];

        // From the start of a line, as many lines as a header may have.
        ArraySegment<byte> Onward(int index)
        {
            var start = lines[index].Text.Offset;
            var end = index + HeaderLines < lines.Count ? lines[index + HeaderLines].Text.Offset : head.Length;
            return new(head, start, end - start);
        }
    }

    /// <summary>The lines, apart from those that declare a separator.</summary>
    public IReadOnlyList<HeadLine> Lines { get; }

    /// <summary>The separators that <c>sep=</c> lines name.</summary>
    public string DeclaredSeparators { get; } = "";

    /// <summary>The lines that come after one of them.</summary>
    public IEnumerable<HeadLine> Below(HeadLine line) => Lines.Where(other => other.Offset > line.Offset);

    private static ArraySegment<byte> LineAt(byte[] head, int offset)
    {
        var lineFeed = Array.IndexOf(head, (byte)'\n', offset);
        var end = lineFeed < 0 ? head.Length : lineFeed;
        return new(head, offset, end - offset);
    }

    private static char? DeclaredSeparator(ReadOnlySpan<byte> line)
    {
        var text = TextEncodings.WithoutByteOrderMark(line).TrimStart((byte)'"');
        if (text.Length <= 4 || !Ascii.EqualsIgnoreCase(text[..4], "sep="u8))
            return null;

        var separator = (char)text[4];
        var canSeparate = separator is < '\x7F' and not '"' && !char.IsAsciiLetterOrDigit(separator);
        return canSeparate ? separator : null;
    }
}
