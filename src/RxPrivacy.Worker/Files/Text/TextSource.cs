using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Worker.Files.Bytes;

namespace RxPrivacy.Worker.Files.Text;

/// <summary>A window on a stream of text, as bytes, in which every line ending has become a line feed.</summary>
/// <param name="name">The file's name.</param>
/// <param name="stream">Its text, as UTF-8 or Windows-1252.</param>
/// <param name="wasWide">Whether that was decoded from UTF-16 or UTF-32.</param>
internal sealed class TextSource(string name, Stream stream, bool wasWide)
{
    private const int Block = 1 << 16;

    private readonly ForeignBytes _foreignBytes = new(wasWide);
    private byte[] _buffer = new byte[2 * Block];
    private int _start;
    private int _end;
    private bool _afterReturn;
    private long _linesRead;

    /// <summary>The file, as messages name it.</summary>
    public string Name => name;

    /// <summary>What has been read and not yet consumed.</summary>
    public Span<byte> Buffered => _buffer.AsSpan(_start, _end - _start);

    /// <summary><see cref="Buffered"/>, for keeping in a field. Its bytes stay until the next <see cref="Fill"/>.</summary>
    public ArraySegment<byte> Window => new(_buffer, _start, _end - _start);

    /// <summary>Whether <see cref="Buffered"/> is all that is left.</summary>
    public bool IsAtEnd { get; private set; }

    /// <summary>A line without the byte-order mark that it keeps when files are joined.</summary>
    public static ReadOnlySpan<byte> WithoutByteOrderMark(ReadOnlySpan<byte> line) =>
        line is [0xEF, 0xBB, 0xBF, .. var rest] ? rest : line;

    public void Consume(int length) => _start += length;

    /// <summary>Consumes the blank lines that come next, and returns their number.</summary>
    public long SkipBlankLines()
    {
        var lines = 0L;
        for (var wanted = 1; ; wanted = (2 * Buffered.Length) + 1)
        {
            var text = Fill(wanted);
            var firstMark = text.IndexOfAnyExceptInRange((byte)0, (byte)' ');
            var blank = firstMark < 0 ? text : text[..firstMark];
            lines += blank.Count((byte)'\n');
            Consume(firstMark < 0 && IsAtEnd ? text.Length : blank.LastIndexOf((byte)'\n') + 1);
            if (firstMark >= 0 || IsAtEnd)
            {
                // A line's indent is kept, since a tab may end an empty cell. So much of it would hide how the text goes on.
                return firstMark - blank.LastIndexOf((byte)'\n') <= Block ? lines : throw EndlessBlank();
            }

            if (Buffered.Length > InputLimits.RecordBytes)
                throw EndlessBlank();
        }
    }

    /// <summary>Reads until so many bytes are buffered, or the text ends, and returns all that is buffered.</summary>
    public Span<byte> Fill(int length)
    {
        while (_end - _start < length && !IsAtEnd)
        {
            if (_buffer.Length - _end < Block)
            {
                var buffer = _end - _start + Block > _buffer.Length / 2 ? new byte[_buffer.Length * 2] : _buffer;
                Buffered.CopyTo(buffer);
                (_buffer, _start, _end) = (buffer, 0, _end - _start);
            }

            var block = _buffer.AsSpan(_end, Block);
            var read = Read(block);
            IsAtEnd = read == 0;
            block = block[..NormaliseLineEndings(block[..read])];
            if (_foreignBytes.Find(block) is >= 0 and var place)
                throw Refusal(block[..(place + 1)].Count((byte)'\n'), DamagedTextException.MixedEncodings().Message);

            _linesRead += block.Count((byte)'\n');
            _end += block.Length;
        }

        return Buffered;
    }

    private int Read(Span<byte> block)
    {
        try
        {
            return stream.Read(block);
        }
        catch (DamagedTextException damage)
        {
            throw Refusal(0, damage.Message);
        }
    }

    private InputException EndlessBlank() =>
        Refusal(-Buffered.Count((byte)'\n'), $"a line begins with more than {Block >> 10} KiB of blanks. Remove them.");

    private InputException Refusal(int linesOn, string problem) => new(name, _linesRead + linesOn + 1, problem);

    private int NormaliseLineEndings(Span<byte> block)
    {
        var length = 0;
        for (var rest = block; !rest.IsEmpty;)
        {
            if (_afterReturn && rest[0] == '\n')
            {
                _afterReturn = false;
                rest = rest[1..];
                continue;
            }

            var found = rest.IndexOf((byte)'\r');
            _afterReturn = found >= 0;
            var taken = _afterReturn ? found + 1 : rest.Length;
            rest[..taken].CopyTo(block[length..]);
            rest = rest[taken..];
            length += taken;
            if (_afterReturn)
                block[length - 1] = (byte)'\n';
        }

        return length;
    }
}
