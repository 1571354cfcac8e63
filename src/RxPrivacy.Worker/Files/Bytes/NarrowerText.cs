namespace RxPrivacy.Worker.Files.Bytes;

/// <summary>
/// Watches the bytes of a file that begins as UTF-16 or UTF-32 for rows in a narrower encoding. The first record may have
/// chosen the wide one and borne it out too, and the other rows would then be read as nonsense.
/// </summary>
/// <param name="unitLength">The bytes in a code unit: 2 or 4.</param>
/// <param name="isBigEndian">Whether a unit's highest byte comes first.</param>
internal sealed class NarrowerText(int unitLength, bool isBigEndian)
{
    private const uint LastCodePoint = 0x10FFFF;

    private uint _unit;
    private int _bytesInUnit;

    // What has been seen since the last zero byte.
    private bool _hasLineEnd;
    private bool _hasTime;
    private int _timeRun;

    /// <summary>Takes the next bytes, and returns whether they show a narrower encoding.</summary>
    public bool ShowsIn(ReadOnlySpan<byte> bytes)
    {
        foreach (var value in bytes)
        {
            if (ShowsSingleBytes(value) || (unitLength == 4 && ShowsUtf16(value)))
                return true;
        }

        return false;
    }

    // Wide text has a zero in every line ending and every digit. Narrow text has a line ending and a time with none.
    private bool ShowsSingleBytes(byte value)
    {
        var mayBeInTime = value is (>= (byte)'0' and <= (byte)'9') or (byte)'-' or (byte)'/' or (byte)'.' or (byte)':';
        _timeRun = mayBeInTime ? _timeRun + 1 : 0;
        _hasTime = value != 0 && (_hasTime || _timeRun >= ForeignBytes.TellingRun);
        _hasLineEnd = value != 0 && (_hasLineEnd || value is (byte)'\n' or (byte)'\r');
        return _hasTime && _hasLineEnd;
    }

    // Two printable characters of UTF-16, read as one of UTF-32, are past the end of Unicode.
    private bool ShowsUtf16(byte value)
    {
        _unit = isBigEndian ? (_unit << 8) | value : (_unit >> 8) | ((uint)value << 24);
        _bytesInUnit = (_bytesInUnit + 1) % unitLength;
        return _bytesInUnit == 0 && _unit > LastCodePoint;
    }
}
