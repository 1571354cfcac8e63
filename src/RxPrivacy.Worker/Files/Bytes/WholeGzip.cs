using System.IO.Compression;
using System.Security.Cryptography;

namespace RxPrivacy.Worker.Files.Bytes;

/// <summary>
/// Decompresses gzip, and refuses it unless it is gzip to the last byte. <see cref="GZipStream"/> stops in silence at
/// anything that follows a member, so a first record that is a member would hide all the others. Here one more member, of
/// random bytes, is put behind the file. That seal comes out only if everything before it was read.
/// </summary>
internal sealed class WholeGzip : ReadOnlyStream
{
    private const int SealLength = 16;
    private const int Block = 1 << 16;

    private readonly byte[] _seal;
    private readonly byte[] _buffer = new byte[Block + SealLength];
    private int _start;
    private int _end;

    public WholeGzip(Stream packed)
        : this(packed, RandomNumberGenerator.GetBytes(SealLength))
    {
    }

    private WholeGzip(Stream packed, byte[] seal)
        : base(new GZipStream(new Joined(packed, Member(seal)), CompressionMode.Decompress)) => _seal = seal;

    public override int Read(Span<byte> buffer)
    {
        // The last bytes so far are held back, since they may be the seal.
        while (_end - _start <= SealLength)
        {
            if (Refill())
                continue;

            var isSealed = _buffer.AsSpan(_start.._end).SequenceEqual(_seal);
            return isSealed ? 0 : throw DamagedTextException.Gzip();
        }

        var length = Math.Min(buffer.Length, _end - _start - SealLength);
        _buffer.AsSpan(_start, length).CopyTo(buffer);
        _start += length;
        return length;
    }

    private static MemoryStream Member(byte[] content)
    {
        var member = new MemoryStream();
        using (var gzip = new GZipStream(member, CompressionLevel.Fastest, leaveOpen: true))
            gzip.Write(content);

        member.Position = 0;
        return member;
    }

    private bool Refill()
    {
        _buffer.AsSpan(_start.._end).CopyTo(_buffer);
        _end -= _start;
        _start = 0;
        try
        {
            var read = Source.Read(_buffer.AsSpan(_end));
            _end += read;
            return read > 0;
        }
        catch (InvalidDataException)
        {
            throw DamagedTextException.Gzip();
        }
    }

    private sealed class Joined(Stream first, MemoryStream second) : ReadOnlyStream(first)
    {
        private bool _isFirstOver;

        public override int Read(Span<byte> buffer)
        {
            var read = _isFirstOver ? 0 : Source.Read(buffer);
            _isFirstOver = read == 0;
            return _isFirstOver ? second.Read(buffer) : read;
        }
    }
}
