using System.Buffers;
using System.IO.Pipelines;
using System.Text;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Bytes;

namespace RxPrivacy.Worker.Files.Text;

/// <summary>One file, or standard input, opened as text. Its content decides how, and not its name.</summary>
internal sealed class InputFile : IDisposable
{
    public const string StandardInput = "-";

    private const int HeadLength = 8;

    private readonly Stream _raw;
    private readonly Stream _text;

    public InputFile(string path, Stream standardInput)
    {
        var name = path == StandardInput ? "standard input" : path;
        _raw = path == StandardInput ? standardInput : Open(path);
        try
        {
            _text = AsUtf8(name, _raw, out var wasWide);
            Text = new(name, _text, wasWide);
        }
        catch
        {
            _raw.Dispose();
            throw;
        }
    }

    public TextSource Text { get; }

    /// <summary>How much has been read, from 0 to 1, or null for a pipe.</summary>
    public double? Progress => _raw is { CanSeek: true, Length: > 0 } ? (double)_raw.Position / _raw.Length : null;

    /// <summary>Refuses a file that is not there, before any time is spent on the others.</summary>
    public static void CheckExists(string path)
    {
        if (path != StandardInput && !File.Exists(path))
            throw new InputException($"{path}: {(Directory.Exists(path) ? "this is a folder. Name the files in it." : "there is no such file.")}");
    }

    public void Dispose()
    {
        _text.Dispose();
        _raw.Dispose();
    }

    private static FileStream Open(string path)
    {
        CheckExists(path);
        try
        {
            return new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: the file cannot be read. {error.Message}");
        }
    }

    private static Stream AsUtf8(string name, Stream stream, out bool wasWide)
    {
        var head = Peek(ref stream);
        if (head is [0x1F, 0x8B, ..])
        {
            stream = new WholeGzip(stream);
            try
            {
                head = Peek(ref stream);
            }
            catch (DamagedTextException damage)
            {
                throw new InputException(name, 1, damage.Message);
            }
        }

        if (BinaryFormat(head) is { } format)
            throw new InputException(name, 1, $"this is {format}. Save it as CSV or JSON, which may be compressed with gzip.");

        var encoding = TextEncodings.Detect(head, out var markLength);
        stream.ReadExactly(stackalloc byte[markLength]);
        wasWide = encoding is not (null or UTF8Encoding);
        return wasWide ? Encoding.CreateTranscodingStream(new WideText(stream, encoding!), encoding!, Encoding.UTF8) : stream;
    }

    private static byte[] Peek(ref Stream stream)
    {
        if (stream.CanSeek)
        {
            var bytes = new byte[HeadLength];
            var length = stream.ReadAtLeast(bytes, HeadLength, throwOnEndOfStream: false);
            stream.Position -= length;
            return bytes[..length];
        }

        var pipe = PipeReader.Create(stream, new(bufferSize: 1 << 16));
        var buffer = pipe.ReadAtLeastAsync(HeadLength).AsTask().GetAwaiter().GetResult().Buffer;
        var head = buffer.Slice(0, Math.Min(HeadLength, buffer.Length)).ToArray();
        pipe.AdvanceTo(buffer.Start);
        stream = pipe.AsStream();
        return head;
    }

    private static string? BinaryFormat(ReadOnlySpan<byte> head) => head switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] => "a zip archive or an Excel workbook",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => "an Excel workbook",
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20, ..] => "a Parquet file",
        [(byte)'O', (byte)'b', (byte)'j', 1, ..] => "an Avro container file",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "compressed with zstd",
        [0xFD, (byte)'7', (byte)'z', ..] => "compressed with xz",
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] => "compressed with bzip2",
        [0x1F, 0x8B, ..] => "compressed twice",
        _ => null,
    };
}
