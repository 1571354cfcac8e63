using System.Buffers;
using System.IO.Pipelines;
using System.Text;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Bytes;

namespace RxPrivacy.Worker.Files.Text;

/// <summary>What is left of a file once it is unpacked.</summary>
internal enum ContentKind
{
    /// <summary>Text of single bytes. It is passed on unchecked, and may be Windows-1252.</summary>
    Text,

    /// <summary>UTF-8 that is decoded from UTF-16 or UTF-32.</summary>
    WideText,

    /// <summary>A Parquet file, in a stream that can seek.</summary>
    Parquet,
}

/// <summary>Takes gzip, a byte-order mark and a wide encoding off a file, as its first bytes show them.</summary>
internal static class Unpacking
{
    private const int HeadLength = 8;
    private const int MostInMemory = 512 << 20;

    /// <summary>The file's content.</summary>
    /// <param name="name">The file, as messages name it.</param>
    /// <param name="stream">Its bytes.</param>
    /// <param name="kind">What the content is.</param>
    public static Stream Unpack(string name, Stream stream, out ContentKind kind)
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

        kind = ContentKind.Parquet;
        if (head is [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < 0x20 and not ((byte)'\t' or (byte)'\n' or (byte)'\r'), ..])
            return stream.CanSeek ? stream : InMemory(name, stream);

        if (BinaryFormat(head) is { } format)
            throw new InputException(name, 1, $"this is {format}. Save it as Parquet, or as CSV or JSON, plain or with gzip.");

        var encoding = TextEncodings.Detect(head, out var markLength);
        stream.ReadExactly(stackalloc byte[markLength]);
        kind = encoding is null or UTF8Encoding ? ContentKind.Text : ContentKind.WideText;
        if (kind == ContentKind.Text)
            return stream;

        return Encoding.CreateTranscodingStream(new WideText(stream, encoding!), encoding!, Encoding.UTF8);
    }

    // A Parquet file is read from its end. A temporary file would leave the events on a disk.
    private static MemoryStream InMemory(string name, Stream stream)
    {
        var content = new MemoryStream();
        var block = new byte[1 << 16];
        try
        {
            while (content.Length <= MostInMemory && stream.Read(block) is > 0 and var length)
                content.Write(block, 0, length);
        }
        catch (DamagedTextException damage)
        {
            throw new InputException($"{name}: {damage.Message}");
        }

        return content.Length <= MostInMemory
            ? content
            : throw new InputException($"{name}: Parquet from a pipe or from gzip is limited to 512 MiB. Name the plain file.");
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
        [(byte)'P', (byte)'A', (byte)'R', (byte)'E', < 0x20, ..] => "an encrypted Parquet file",
        [(byte)'O', (byte)'b', (byte)'j', 1, ..] => "an Avro container file",
        [0x28, 0xB5, 0x2F, 0xFD, ..] => "compressed with zstd",
        [0xFD, (byte)'7', (byte)'z', ..] => "compressed with xz",
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] => "compressed with bzip2",
        [0x1F, 0x8B, ..] => "compressed twice",
        _ => null,
    };
}
