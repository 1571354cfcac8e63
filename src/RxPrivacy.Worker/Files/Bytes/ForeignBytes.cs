namespace RxPrivacy.Worker.Files.Bytes;

/// <summary>
/// Watches decoded text for signs that part of it is in another encoding than its first bytes declared. Those bytes may be
/// one record's, and the other records would then be passed over as nonsense.
/// </summary>
/// <param name="wasWide">Whether the text was decoded from UTF-16 or UTF-32.</param>
internal sealed class ForeignBytes(bool wasWide)
{
    /// <summary>So many ASCII characters in a row tell how wide a character is.</summary>
    public const int TellingRun = 4;

    // No sign is longer than this.
    private const int Overlap = 4 * TellingRun;

    // The end of the last block, and room for the start of the next: a sign may lie across the two.
    private readonly byte[] _seam = new byte[2 * Overlap];
    private int _kept;

    // A line feed, and then the first bytes of every gzip member.
    private static ReadOnlySpan<byte> GzipOnNewLine => [(byte)'\n', 0x1F, 0x8B, 8];

    // The top byte of the footer's length, and then the last bytes of every Parquet file.
    private static ReadOnlySpan<byte> EndOfParquet => "\0PAR1"u8;

    /// <summary>Takes the next block of UTF-8, and returns the place of a sign in it, or -1.</summary>
    public int Find(ReadOnlySpan<byte> block)
    {
        var start = block[..Math.Min(block.Length, Overlap)];
        start.CopyTo(_seam.AsSpan(_kept));
        var seam = _seam.AsSpan(0, _kept + start.Length);
        if (IndexOfSign(seam) is >= 0 and var place)
            return Math.Max(0, place - _kept);

        var latest = block.Length >= Overlap ? block : seam;
        _kept = Math.Min(latest.Length, Overlap);
        latest[^_kept..].CopyTo(_seam);
        return IndexOfSign(block);
    }

    // ASCII in UTF-16 has one zero byte between its characters, and in UTF-32 three.
    private static int IndexOfWideRun(ReadOnlySpan<byte> text)
    {
        var at = 1;
        while (at < text.Length && text[at..].IndexOf((byte)0) is >= 0 and var zero)
        {
            var start = at + zero - 1;
            if (BeginsWithRun(text[start..], width: 2) || BeginsWithRun(text[start..], width: 4))
                return start;

            at += zero + 1;
        }

        return -1;
    }

    private static bool BeginsWithRun(ReadOnlySpan<byte> text, int width)
    {
        var length = ((TellingRun - 1) * width) + 1;
        if (text.Length < length)
            return false;

        for (var i = 0; i < length; i++)
        {
            var fits = i % width == 0 ? text[i] is > 0 and < 0x80 : text[i] == 0;
            if (!fits)
                return false;
        }

        return true;
    }

    private int IndexOfSign(ReadOnlySpan<byte> text)
    {
        if (IndexOfWideRun(text) is >= 0 and var run)
            return run;
        if (!wasWide)
            return text.IndexOf(GzipOnNewLine) is >= 0 and var gzip ? gzip : text.IndexOf(EndOfParquet);

        // These are the line endings of UTF-16, read in the other byte order or one byte off.
        var lineFeed = text.IndexOf("\u0A00"u8);
        return lineFeed >= 0 ? lineFeed : text.IndexOf("\u0D00"u8);
    }
}
