using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Text.Encodings.Web;
using System.Text.Json;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Kafka.Decoding.Json;

/// <summary>The JSON that one binary record becomes: how large it may grow, and how numbers and times are spelt in it.</summary>
internal sealed class JsonOutput : IDisposable
{
    private const int MostOutput = 8 * InputLimits.RecordBytes;
    private const int LongestDecimal = 64;

    // A null or a default takes no bytes, so ten bytes can ask for billions of them. The work that a record may cause
    // is therefore tied to its size, with room for a long field name on every byte.
    private const int OutputPerByte = 512;
    private const int OutputOfAnyRecord = 16 << 10;

    private readonly ArrayBufferWriter<byte> _buffer = new();
    private long _allowed;

    public JsonOutput() =>
        Writer = new(_buffer, new() { SkipValidation = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    public Utf8JsonWriter Writer { get; }

    public bool IsTooLarge => Writer.BytesCommitted + Writer.BytesPending > _allowed;

    /// <summary>Starts the JSON of a record of so many bytes.</summary>
    public void Begin(int recordLength)
    {
        _buffer.ResetWrittenCount();
        Writer.Reset();
        _allowed = Math.Min(MostOutput, OutputOfAnyRecord + ((long)OutputPerByte * recordLength));
    }

    /// <summary>Counts work that writes nothing as if it wrote so many bytes.</summary>
    public void Charge(int bytes) => _allowed -= bytes;

    /// <summary>The JSON, valid until the next <see cref="Begin"/>.</summary>
    public ReadOnlySpan<byte> End()
    {
        Writer.Flush();
        return _buffer.WrittenSpan;
    }

    /// <summary>A float is not widened, or 0.1 would be written as 0.10000000149011612.</summary>
    public void WriteFinite(float number)
    {
        if (float.IsFinite(number))
            Writer.WriteNumberValue(number);
        else
            Writer.WriteNullValue();
    }

    public void WriteFinite(double number)
    {
        if (double.IsFinite(number))
            Writer.WriteNumberValue(number);
        else
            Writer.WriteNullValue();
    }

    /// <summary>Writes a time given in ticks since 1970. One outside the calendar becomes an empty string.</summary>
    public void WriteTime(Int128 ticksSinceEpoch, string format, DateTimeKind kind)
    {
        var ticks = DateTime.UnixEpoch.Ticks + ticksSinceEpoch;
        Span<byte> text = stackalloc byte[32];
        var length = 0;
        if (ticks >= 0 && ticks <= DateTime.MaxValue.Ticks)
            new DateTime((long)ticks, kind).TryFormat(text, out length, format, CultureInfo.InvariantCulture);

        Writer.WriteStringValue(text[..length]);
    }

    /// <summary>Writes a big-endian integer in two's complement, divided by ten to the power of the scale.</summary>
    public void WriteDecimal(ReadOnlySpan<byte> unscaled, int scale)
    {
        if (unscaled.Length > LongestDecimal)
        {
            Writer.WriteNullValue();
            return;
        }

        var digits = new BigInteger(unscaled, isBigEndian: true);
        var exponent = -(long)scale;
        Writer.WriteRawValue(FormattableString.Invariant($"{digits}e{exponent}"), skipInputValidation: true);
    }

    public void Dispose() => Writer.Dispose();
}
