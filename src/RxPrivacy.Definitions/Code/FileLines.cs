using System.Buffers;

namespace RxPrivacy.Definitions.Code;

/// <summary>A file's lines as bytes, in bounded memory. No line's content bears on where another begins or ends.</summary>
internal static class FileLines
{
    private const int BlockBytes = 1 << 16;

    /// <summary>Each line that is not blank, valid until the next; or null for one that is longer than the limit.</summary>
    public static IEnumerable<ReadOnlyMemory<byte>?> Of(string path, int longest)
    {
        var line = new ArrayBufferWriter<byte>();
        foreach (var (piece, endsLine) in PiecesOf(path))
        {
            if (line.WrittenCount <= longest)
                line.Write(piece.Span);
            if (!endsLine)
                continue;

            if (line.WrittenCount > longest)
                yield return null;
            else if (line.WrittenSpan.ContainsAnyExcept(" \t\r"u8))
                yield return line.WrittenMemory;

            line.ResetWrittenCount();
        }
    }

    // The file, cut at each line feed and wherever a block ends. Its end also ends a line.
    private static IEnumerable<(ReadOnlyMemory<byte> Piece, bool EndsLine)> PiecesOf(string path)
    {
        using var file = File.OpenRead(path);
        var block = new byte[BlockBytes];
        while (file.Read(block) is var length and > 0)
        {
            var rest = block.AsMemory(0, length);
            while (rest.Span.IndexOf((byte)'\n') is var end and >= 0)
            {
                yield return (rest[..end], true);
                rest = rest[(end + 1)..];
            }

            yield return (rest, false);
        }

        yield return (default, true);
    }
}
