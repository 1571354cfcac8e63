using System.Buffers.Text;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using ParquetSharp;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files.ParquetData;

/// <summary>
/// Spells one column's values as JSON would have them, so that all formats are read by the same rules, and a user has the same
/// id in each. A text is valid until the next is asked for. A value that has none, such as NaN, is empty.
/// </summary>
internal sealed class ValueSpeller
{
    private const int JulianDayOf1970 = 2_440_588;

    // Far more than any warehouse's decimals have.
    private const int LongestDecimal = 64;

    private readonly LogicalTypeEnum _type;
    private readonly TimeUnit _unit;
    private readonly bool _isUtc;
    private readonly bool _isUnsigned;
    private readonly int _scale;
    private readonly int _fixedLength;

    // Enough for any number of a fixed width, and for any time.
    private byte[] _text = new byte[64];
    private byte[] _raw = [];

    public ValueSpeller(ColumnDescriptor column)
    {
        using var type = column.LogicalType;
        _type = type.Type;
        _unit = (type as TimestampLogicalType)?.TimeUnit ?? (type as TimeLogicalType)?.TimeUnit ?? TimeUnit.Nanos;
        _isUtc = type is not TimestampLogicalType { IsAdjustedToUtc: false };
        _isUnsigned = type is IntLogicalType { IsSigned: false };
        _scale = (type as DecimalLogicalType)?.Scale ?? 0;
        _fixedLength = column.TypeLength;

        var isPlainNumber =
            column.PhysicalType is PhysicalType.Int32 or PhysicalType.Int64 or PhysicalType.Float or PhysicalType.Double;
        var isTime = _type is LogicalTypeEnum.Date or LogicalTypeEnum.Time or LogicalTypeEnum.Timestamp;
        GivesNumbers = (isPlainNumber && !isTime) || _type is LogicalTypeEnum.Decimal or LogicalTypeEnum.Float16;
        MayGiveJson = column.PhysicalType == PhysicalType.ByteArray && !GivesNumbers;
    }

    public bool GivesNumbers { get; }

    public bool MayGiveJson { get; }

    public ReadOnlySpan<byte> Of(int number) => Of(_isUnsigned ? (uint)number : (long)number);

    public ReadOnlySpan<byte> Of(long number) => _type switch
    {
        LogicalTypeEnum.Timestamp => OfTime(TicksOf(number), _isUtc),
        LogicalTypeEnum.Date => OfTime((Int128)number * TimeSpan.TicksPerDay, isUtc: false) is { IsEmpty: false } time
            ? time[.."yyyy-MM-dd".Length]
            : [],
        LogicalTypeEnum.Time => OfClock(TicksOf(number)),
        LogicalTypeEnum.Decimal => OfDecimal(number),
        _ => _isUnsigned ? Formatted((ulong)number) : Formatted(number),
    };

    /// <summary>A timestamp of Spark or Impala: nanoseconds of the day, and a Julian day.</summary>
    public ReadOnlySpan<byte> Of(Int96 time)
    {
        var nanoseconds = ((long)time.B << 32) | (uint)time.A;
        var midnight = ((Int128)time.C - JulianDayOf1970) * TimeSpan.TicksPerDay;
        return OfTime(midnight + TicksOf(nanoseconds), isUtc: true);
    }

    public ReadOnlySpan<byte> Of(ByteArray bytes) => OfBytes(bytes.Pointer, bytes.Length);

    public ReadOnlySpan<byte> Of(FixedLenByteArray bytes) => OfBytes(bytes.Pointer, _fixedLength);

    public ReadOnlySpan<byte> OfFloat<T>(T number)
        where T : INumberBase<T> => T.IsFinite(number) ? Formatted(number) : [];

    private static Span<byte> Room(ref byte[] buffer, int length)
    {
        if (buffer.Length < length)
            buffer = new byte[length];

        return buffer;
    }

    private Int128 TicksOf(long count) => _unit switch
    {
        TimeUnit.Millis => (Int128)count * TimeSpan.TicksPerMillisecond,
        TimeUnit.Micros => (Int128)count * TimeSpan.TicksPerMicrosecond,
        _ => count / TimeSpan.NanosecondsPerTick,
    };

    // Databases have a time that they call infinity.
    private ReadOnlySpan<byte> OfTime(Int128 since1970, bool isUtc)
    {
        var ticks = DateTime.UnixEpoch.Ticks + since1970;
        if (ticks < 0 || ticks > DateTime.MaxValue.Ticks)
            return [];

        return Formatted(new DateTime((long)ticks, isUtc ? DateTimeKind.Utc : DateTimeKind.Unspecified), "O");
    }

    private ReadOnlySpan<byte> OfClock(Int128 ticks) =>
        ticks >= 0 && ticks < TimeSpan.TicksPerDay ? Formatted(new TimeOnly((long)ticks), "O") : [];

    private ReadOnlySpan<byte> OfDecimal(BigInteger unscaled)
    {
        var digits = BigInteger.Abs(unscaled).ToString(CultureInfo.InvariantCulture).PadLeft(_scale + 1, '0');
        var sign = unscaled.Sign < 0 ? "-" : "";
        var fraction = digits[^_scale..].TrimEnd('0');
        var point = fraction.Length > 0 ? "." : "";
        return System.Text.Encoding.UTF8.GetBytes($"{sign}{digits[..^_scale]}{point}{fraction}");
    }

    private ReadOnlySpan<byte> OfBytes(nint pointer, int length)
    {
        ReadOnlySpan<byte> bytes = Room(ref _raw, length)[..length];
        if (length > 0)
            Marshal.Copy(pointer, _raw, 0, length);

        return _type switch
        {
            LogicalTypeEnum.String or LogicalTypeEnum.Json or LogicalTypeEnum.Enum => TextEncodings.Repair(bytes),
            LogicalTypeEnum.Decimal => length <= LongestDecimal ? OfDecimal(new BigInteger(bytes, isBigEndian: true)) : [],
            LogicalTypeEnum.Uuid => Formatted(new Guid(bytes, bigEndian: true)),
            LogicalTypeEnum.Float16 => OfFloat(MemoryMarshal.Read<Half>(bytes)),
            _ => OfUntyped(bytes),
        };
    }

    // Older writers store text as plain bytes. Any other bytes become Base64, as those of Avro do.
    private ReadOnlySpan<byte> OfUntyped(ReadOnlySpan<byte> bytes)
    {
        var hasControls = bytes.ContainsAnyInRange((byte)0, (byte)('\t' - 1));
        if (Utf8.IsValid(bytes) && !hasControls)
            return bytes;

        Base64.EncodeToUtf8(bytes, Room(ref _text, Base64.GetMaxEncodedToUtf8Length(bytes.Length)), out _, out var length);
        return _text.AsSpan(0, length);
    }

    private ReadOnlySpan<byte> Formatted<T>(T value, string format = "")
        where T : IUtf8SpanFormattable
    {
        value.TryFormat(_text, out var length, format, CultureInfo.InvariantCulture);
        return _text.AsSpan(0, length);
    }
}
