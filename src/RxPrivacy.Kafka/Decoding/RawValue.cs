using System.Buffers.Binary;
using System.Globalization;
using System.Text.Unicode;
using RxPrivacy.Definitions.Fields;

namespace RxPrivacy.Kafka.Decoding;

/// <summary>Gives a field the bare bytes of a key or a header, as text.</summary>
internal static class RawValue
{
    private const int LongestInteger = 20;
    private const byte LastBeforeTab = 8;

    /// <summary>Text stays as it is, and any other bytes become hexadecimal.</summary>
    public static void SetText(Field field, ReadOnlySpan<byte> bytes)
    {
        var isText = Utf8.IsValid(bytes) && !bytes.ContainsAnyInRange((byte)0, LastBeforeTab);
        if (isText)
        {
            field.Set(bytes);
            return;
        }

        var text = field.Reserve("0x".Length + (bytes.Length * 2));
        Utf8.TryWrite(text, $"0x{Convert.ToHexStringLower(bytes)}", out var length);
        field.Commit(length);
    }

    /// <summary>Four or eight big-endian bytes become their decimal digits. Any other length leaves the field empty.</summary>
    public static void SetInteger(Field field, ReadOnlySpan<byte> bytes)
    {
        long? number = bytes.Length switch
        {
            sizeof(int) => BinaryPrimitives.ReadInt32BigEndian(bytes),
            sizeof(long) => BinaryPrimitives.ReadInt64BigEndian(bytes),
            _ => null,
        };
        var text = field.Reserve(LongestInteger);
        var length = 0;
        number?.TryFormat(text, out length, provider: CultureInfo.InvariantCulture);
        field.Commit(length);
    }
}
