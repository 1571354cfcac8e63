using System.Globalization;
using Avro;

namespace RxPrivacy.Kafka.Decoding.AvroData;

/// <summary>What the bytes or the number of an Avro value stand for.</summary>
internal abstract record LogicalType
{
    private const int UuidLength = 16;
    private const string TimeOfDay = "HH:mm:ss.ffffff";

    /// <summary>
    /// The logical type of an annotation. Null if it is unknown, invalid or does not fit the stored type: the
    /// specification then has the stored type read. <c>timestamp-nanos</c> stays a number, which is read as an epoch.
    /// </summary>
    public static LogicalType? Of(Schema annotated, Schema stored)
    {
        var name = annotated.GetProperty(SchemaText.LogicalTypeProperty)?.Trim('"');
        return (name, stored.Tag) switch
        {
            ("date", Schema.Type.Int) => new Time(TimeSpan.NanosecondsPerTick * TimeSpan.TicksPerDay, "yyyy-MM-dd"),
            ("time-millis", Schema.Type.Int) => new Time(Time.Millisecond, TimeOfDay),
            ("time-micros", Schema.Type.Long) => new Time(Time.Microsecond, TimeOfDay),
            ("timestamp-millis", Schema.Type.Long) => new Time(Time.Millisecond, "O", DateTimeKind.Utc),
            ("timestamp-micros", Schema.Type.Long) => new Time(Time.Microsecond, "O", DateTimeKind.Utc),
            ("local-timestamp-millis", Schema.Type.Long) => new Time(Time.Millisecond, "O"),
            ("local-timestamp-micros", Schema.Type.Long) => new Time(Time.Microsecond, "O"),
            ("local-timestamp-nanos", Schema.Type.Long) => new Time(NanosecondsPerUnit: 1, "O"),
            ("decimal", Schema.Type.Bytes or Schema.Type.Fixed) => DecimalOf(annotated, stored),
            ("big-decimal", Schema.Type.Bytes) => new BigDecimal(),
            ("uuid", Schema.Type.Fixed) when stored is FixedSchema { Size: UuidLength } => new Uuid(),
            _ => null,
        };
    }

    private static ScaledDecimal? DecimalOf(Schema annotated, Schema stored)
    {
        if (!TryParse(annotated.GetProperty("precision"), out var precision))
            return null;

        if (!TryParse(annotated.GetProperty("scale") ?? "0", out var scale))
            return null;

        // One bit of a fixed is the sign.
        var mostDigits = stored is FixedSchema fixedSize ? ((8.0 * fixedSize.Size) - 1) * Math.Log10(2) : int.MaxValue;
        var isValid = precision > 0 && precision <= mostDigits && scale <= precision;
        return isValid ? new(scale) : null;
    }

    private static bool TryParse(string? digits, out int number) =>
        int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out number);

    /// <summary>A count of units since 1970, and how it is written.</summary>
    internal sealed record Time(long NanosecondsPerUnit, string Format, DateTimeKind Kind = DateTimeKind.Unspecified)
        : LogicalType
    {
        public const long Microsecond = 1000;
        public const long Millisecond = 1000 * Microsecond;

        /// <summary>Rounded down, also before 1970.</summary>
        public Int128 TicksOf(long units)
        {
            var (ticks, rest) = Int128.DivRem((Int128)units * NanosecondsPerUnit, TimeSpan.NanosecondsPerTick);
            return rest < 0 ? ticks - 1 : ticks;
        }
    }

    /// <summary>A decimal whose scale is in the schema.</summary>
    internal sealed record ScaledDecimal(int Scale) : LogicalType;

    /// <summary>A decimal whose scale is in each value.</summary>
    internal sealed record BigDecimal : LogicalType;

    internal sealed record Uuid : LogicalType;
}
