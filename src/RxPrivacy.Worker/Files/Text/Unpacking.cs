using System.Buffers;
using System.IO.Pipelines;
using System.Text;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Bytes;

namespace RxPrivacy.Worker.Files.Text;

/// <summary>Takes gzip, a byte-order mark and a wide encoding off a file, as its first bytes show them.</summary>
internal static class Unpacking
{
    private const int HeadLength = 8;

    /// <summary>The file's text as UTF-8. Text of single bytes is passed on unchecked, and may be Windows-1252.</summary>
    /// <param name="name">The file, as messages name it.</param>
    /// <param name="stream">Its bytes.</param>
    /// <param name="wasWide">Whether the text is decoded from UTF-16 or UTF-32.</param>
    public static Stream AsUtf8(string name, Stream stream, out bool wasWide)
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
        if (!wasWide)
            return stream;

        return Encoding.CreateTranscodingStream(new WideText(stream, encoding!), encoding!, Encoding.UTF8);
    }

    // The first bytes, which stay unread. A stream that cannot seek is replaced by one that gives them again.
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
        var reading = pipe.ReadAtLeastAsync(HeadLength).AsTask();
        var buffer = reading.GetAwaiter().GetResult().Buffer;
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
