using System.Text;

namespace RxPrivacy.Worker.Files.Bytes;

/// <summary>
/// Passes on the bytes of a file that begins as UTF-16 or UTF-32, and refuses it unless it went on so. The
/// beginning may be one record's doing. So the rest, after the first byte that would end a line of UTF-8, must show the same
/// encoding by a run of ASCII characters, such as the digits of an event's time. It must also be a whole number of code
/// units: a record of odd length shifts all that follow it.
/// </summary>
internal sealed class WideText : ReadOnlyStream
{
    private readonly int _unitLength;
    private readonly int _placeOfAscii;
    private readonly NarrowerText _narrower;
    private long _length;
    private bool _isPastFirstLine;
    private long _printableBytes;
    private bool _isUnitAscii;
    private int _asciiRun;

    public WideText(Stream source, Encoding encoding)
        : base(source)
    {
        var letter = encoding.GetBytes("a");
        _unitLength = letter.Length;
        _placeOfAscii = Array.IndexOf(letter, (byte)'a');
        _narrower = new(_unitLength, isBigEndian: _placeOfAscii > 0);
    }

    private bool IsConfirmed => _asciiRun >= ForeignBytes.TellingRun;

    public override int Read(Span<byte> buffer)
    {
        var read = Source.Read(buffer);
        if (_narrower.ShowsIn(buffer[..read]))
            throw DamagedTextException.MixedEncodings();

        for (var i = 0; i < read && !IsConfirmed; i++)
            Watch(buffer[i], (int)((_length + i) % _unitLength));

        _length += read;
        var isAtEnd = read == 0 && !buffer.IsEmpty;
        var goesOnOtherwise = !IsConfirmed && _printableBytes >= ForeignBytes.TellingRun;
        if (isAtEnd && (goesOnOtherwise || _length % _unitLength != 0))
            throw DamagedTextException.MixedEncodings();

        return read;
    }

    private void Watch(byte value, int placeInUnit)
    {
        if (!_isPastFirstLine)
        {
            _isPastFirstLine = value is (byte)'\n' or (byte)'\r';
            return;
        }

        if (value > ' ')
            _printableBytes++;

        var fitsAscii = placeInUnit == _placeOfAscii ? value is > 0 and < 0x80 : value == 0;
        _isUnitAscii = fitsAscii && (placeInUnit == 0 || _isUnitAscii);
        if (placeInUnit == _unitLength - 1)
            _asciiRun = _isUnitAscii ? _asciiRun + 1 : 0;
    }
}
