using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace RxPrivacy.Definitions.Values;

/// <summary>Brings the encodings that files come in to UTF-8.</summary>
internal static class TextEncodings
{
    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    /// <summary>The encoding that a file's first bytes show, or null; and the length of its byte-order mark, or 0.</summary>
    public static Encoding? Detect(ReadOnlySpan<byte> head, out int markLength)
    {
        var mark = MarkOf(head);
        markLength = mark.Length;
        return mark.Encoding ?? ByZeroBytes(head);
    }

    /// <summary>UTF-8 without the byte-order mark that a line keeps when files are joined.</summary>
    public static ReadOnlySpan<byte> WithoutByteOrderMark(ReadOnlySpan<byte> text) =>
        text is [0xEF, 0xBB, 0xBF, .. var rest] ? rest : text;

    /// <summary>One field as UTF-8: itself if it is valid, or else read as Windows-1252.</summary>
    public static ReadOnlySpan<byte> Repair(ReadOnlySpan<byte> field) =>
        Utf8.IsValid(field) ? field : Encoding.UTF8.GetBytes(Windows1252.GetString(field));

    /// <summary>JSON as UTF-8, with each of its strings repaired on its own.</summary>
    public static ReadOnlySpan<byte> RepairJson(ReadOnlySpan<byte> json)
    {
        if (Utf8.IsValid(json))
            return json;

        var repaired = new ArrayBufferWriter<byte>(json.Length * 2);
        foreach (var part in json.Split((byte)'"'))
        {
            repaired.Write(Repair(json[part]));
            repaired.Write("\""u8);
        }

        // No quote followed the last part.
        return repaired.WrittenSpan[..^1];
    }

    // The mark of UTF-32 begins with that of UTF-16, so it is tried first.
    private static (Encoding? Encoding, int Length) MarkOf(ReadOnlySpan<byte> head) => head switch
    {
        [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, 3),
        [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, 4),
        [0, 0, 0xFE, 0xFF, ..] => (new UTF32Encoding(bigEndian: true, byteOrderMark: false), 4),
        [0xFF, 0xFE, ..] => (Encoding.Unicode, 2),
        [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, 2),
        _ => (null, 0),
    };

    // In UTF-16, every other byte of ASCII text is zero.
    private static Encoding? ByZeroBytes(ReadOnlySpan<byte> head) => head switch
    {
        [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };
}
