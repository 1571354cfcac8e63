using System.Buffers.Binary;
using System.Security.Cryptography;

namespace RxPrivacy.Worker.Sorting;

/// <summary>Where a frame lies in a <see cref="SpillFile"/>, and its length before encryption.</summary>
internal readonly record struct Frame(long Offset, int Length);

/// <summary>
/// Holds sensitive bytes in a temporary file, in frames. Only its owner can open it, and it has no name from the start; on
/// Windows it goes when the process does. Each frame is encrypted and authenticated under a key that exists only in memory.
/// </summary>
internal sealed class SpillFile : IDisposable
{
    private const int KeyBytes = 32;
    private const int NonceBytes = 12;
    private const int TagBytes = 16;

    private readonly string _folder;
    private readonly FileStream _file;
    private readonly AesGcm _cipher = new(RandomNumberGenerator.GetBytes(KeyBytes), TagBytes);
    private byte[] _sealed = [];
    private long _length;

    /// <summary>Makes an empty file in a folder. Like its writes, that fails with an <see cref="IOException"/>.</summary>
    public SpillFile(string folder)
    {
        _folder = folder;
        try
        {
            _file = Create(Path.Combine(folder, $"rxprivacy-{Guid.NewGuid():N}"));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw Explained(failure);
        }
    }

    public Frame Append(ReadOnlySpan<byte> plain)
    {
        var frame = new Frame(_length, plain.Length);
        var room = RoomFor(frame);
        _cipher.Encrypt(NonceOf(frame), plain, ciphertext: room[TagBytes..], tag: room[..TagBytes]);
        try
        {
            RandomAccess.Write(_file.SafeFileHandle, room, frame.Offset);
        }
        catch (IOException failure)
        {
            throw Explained(failure);
        }

        _length += room.Length;
        return frame;
    }

    /// <summary>Fills a span of the frame's length.</summary>
    public void Read(Frame frame, Span<byte> plain)
    {
        var room = RoomFor(frame);
        _file.Position = frame.Offset;
        _file.ReadExactly(room);
        try
        {
            _cipher.Decrypt(NonceOf(frame), ciphertext: room[TagBytes..], tag: room[..TagBytes], plain);
        }
        catch (AuthenticationTagMismatchException failure)
        {
            throw new IOException($"A temporary file in {_folder} does not hold what was written to it.", failure);
        }
    }

    public void Dispose()
    {
        _file.Dispose();
        _cipher.Dispose();
    }

    private static FileStream Create(string path)
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.None,
            BufferSize = 0,
        };
        if (OperatingSystem.IsWindows())
        {
            options.Options = FileOptions.DeleteOnClose;
            return new(path, options);
        }

        options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        var file = new FileStream(path, options);
        File.Delete(path);
        return file;
    }

    // No two frames have one offset, so no nonce is used twice, and a frame cannot pass for another.
    private static byte[] NonceOf(Frame frame)
    {
        var nonce = new byte[NonceBytes];
        BinaryPrimitives.WriteInt64LittleEndian(nonce, frame.Offset);
        return nonce;
    }

    private Span<byte> RoomFor(Frame frame)
    {
        var length = TagBytes + frame.Length;
        if (_sealed.Length < length)
            _sealed = new byte[2 * length];

        return _sealed.AsSpan(0, length);
    }

    private IOException Explained(Exception failure)
    {
        var variable = OperatingSystem.IsWindows() ? "TMP" : "TMPDIR";
        var need = $"Under a cap, a large input is sorted in a temporary file, and {_folder} cannot take it.";
        return new($"{need} Set {variable} to a folder that can. {failure.Message}", failure);
    }
}
