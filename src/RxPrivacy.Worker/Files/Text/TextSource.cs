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
    private readonly LineEndings _lineEndings = new();
    private byte[] _buffer = new byte[2 * Block];
    private int _start;
    private int _end;
    private long _linesRead;

    /// <summary>The file, as messages name it.</summary>
    public string Name => name;

    /// <summary>What has been read and not yet consumed.</summary>
    public Span<byte> Buffered => _buffer.AsSpan(_start, _end - _start);

    /// <summary><see cref="Buffered"/>, for keeping in a field. Its bytes stay until the next <see cref="Fill"/>.</summary>
    public ArraySegment<byte> Window => new(_buffer, _start, _end - _start);

    /// <summary>Whether <see cref="Buffered"/> is all that is left.</summary>
    public bool IsAtEnd { get; private set; }

    public void Consume(int length) => _start += length;

    /// <summary>Consumes the blank lines that come next, and returns their number.</summary>
    /// <remarks>The indent of the line after them is kept, since a tab may end an empty cell.</remarks>
    public long SkipBlankLines()
    {
        var lines = 0L;
        for (var wanted = 1; ; wanted = (2 * Buffered.Length) + 1)
        {
            var text = Fill(wanted);
            var firstMark = text.IndexOfAnyExceptInRange((byte)0, (byte)' ');
            var isAllBlank = firstMark < 0;
            var blanks = isAllBlank ? text : text[..firstMark];
            lines += blanks.Count((byte)'\n');
            if (isAllBlank && IsAtEnd)
            {
                Consume(text.Length);
                return lines;
            }

            var lineStart = blanks.LastIndexOf((byte)'\n') + 1;
            Consume(lineStart);

            // A very long indent would hide how the text goes on.
            var indent = blanks.Length - lineStart;
            if (!isAllBlank)
                return indent < Block ? lines : throw EndlessIndent();
            if (indent > InputLimits.RecordBytes)
                throw EndlessIndent();
        }
    }

    /// <summary>Reads until so many bytes are buffered, or the text ends, and returns all that is buffered.</summary>
    public Span<byte> Fill(int length)
    {
        while (_end - _start < length && !IsAtEnd)
        {
            if (_buffer.Length - _end < Block)
                MakeRoom();

            AppendBlock();
        }

        return Buffered;
    }

    // Moves what is buffered to the front. The buffer doubles if that and one more block would fill more than half of it.
    private void MakeRoom()
    {
        var kept = Buffered;
        if (kept.Length + Block > _buffer.Length / 2)
            _buffer = new byte[2 * _buffer.Length];

        kept.CopyTo(_buffer);
        _start = 0;
        _end = kept.Length;
    }

    private void AppendBlock()
    {
        var room = _buffer.AsSpan(_end, Block);
        var read = Read(room);
        IsAtEnd = read == 0;
        var block = _lineEndings.Normalise(room[..read]);
        if (_foreignBytes.Find(block) is >= 0 and var place)
        {
            var linesBefore = _linesRead + block[..(place + 1)].Count((byte)'\n');
            throw Refusal(linesBefore, DamagedTextException.MixedEncodings().Message);
        }

        _linesRead += block.Count((byte)'\n');
        _end += block.Length;
    }

    private int Read(Span<byte> block)
    {
        try
        {
            return stream.Read(block);
        }
        catch (DamagedTextException damage)
        {
            throw Refusal(_linesRead, damage.Message);
        }
    }

    private InputException EndlessIndent()
    {
        var linesConsumed = _linesRead - Buffered.Count((byte)'\n');
        return Refusal(linesConsumed, $"a line begins with more than {Block >> 10} KiB of blanks. Remove them.");
    }

    private InputException Refusal(long linesBefore, string problem) => new(name, linesBefore + 1, problem);
}
