using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Worker.Files.Text;

/// <summary>
/// Takes one line after another off a text, in bounded memory. No line's content bears on where another begins.
/// </summary>
internal sealed class LineCursor(TextSource text)
{
    // Of a line that is too large, so much is kept from one piece to the next, and to see how the line ends.
    private const int TailBytes = 1 << 16;

    /// <summary>The next line with its line feed, or the first part of one that is too large. Nothing is consumed.</summary>
    public ReadOnlySpan<byte> Peek(out bool isTooLarge)
    {
        ReadOnlySpan<byte> buffered = text.Buffered;
        var end = buffered.IndexOf((byte)'\n');
        while (end < 0 && !text.IsAtEnd && buffered.Length <= InputLimits.RecordBytes)
        {
            var searched = buffered.Length;
            buffered = text.Fill(searched + 1);
            var found = buffered[searched..].IndexOf((byte)'\n');
            end = found < 0 ? -1 : searched + found;
        }

        isTooLarge = end < 0 && !text.IsAtEnd;
        return end < 0 ? buffered : buffered[..(end + 1)];
    }

    /// <summary>Consumes a line that is too large, and returns its last piece.</summary>
    /// <param name="onPiece">Sees every piece. They overlap.</param>
    public ReadOnlySpan<byte> SkipLarge(Action<ReadOnlySpan<byte>>? onPiece = null)
    {
        while (true)
        {
            var piece = Peek(out var goesOn);
            onPiece?.Invoke(piece);
            text.Consume(goesOn ? piece.Length - TailBytes : piece.Length);
            if (!goesOn)
                return piece;
        }
    }
}
