using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace RxPrivacy;

/// <summary>
/// Writes a <see cref="PrivateValue"/>'s missing numbers as null, since JSON has no NaN, and reads them back. Options that
/// allow named literals still give "NaN". It is public only so that generated serialisers can reach it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class NullForNaNConverter : JsonConverter<double>
{
    /// <inheritdoc/>
    public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (reader.TokenType == JsonTokenType.Null)
            return double.NaN;

        return UsualWay(options) is { } usual ? JsonSerializer.Deserialize(ref reader, usual) : reader.GetDouble();
    }

    /// <inheritdoc/>
    public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
    {
        ArgumentNullException.ThrowIfNull(writer);
        ArgumentNullException.ThrowIfNull(options);
        if (double.IsNaN(value) && !CanWriteNaN(options))
            writer.WriteNullValue();
        else if (UsualWay(options) is { } usual)
            JsonSerializer.Serialize(writer, value, usual);
        else
            writer.WriteNumberValue(value);
    }

    private static bool CanWriteNaN(JsonSerializerOptions options)
    {
        const JsonNumberHandling AsText = JsonNumberHandling.AllowNamedFloatingPointLiterals | JsonNumberHandling.WriteAsString;
        return (options.NumberHandling & AsText) != 0 || options.Converters.Any(own => own.CanConvert(typeof(double)));
    }

    // How the options treat any other double, with their own converters and number handling.
    private static JsonTypeInfo<double>? UsualWay(JsonSerializerOptions options) =>
        options.TryGetTypeInfo(typeof(double), out var info) ? (JsonTypeInfo<double>)info : null;
}
