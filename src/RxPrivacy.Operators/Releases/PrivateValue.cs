using System.Text.Json.Serialization;
using RxPrivacy.Releases;

namespace RxPrivacy;

/// <summary>One released number. It is safe to publish, and so is anything computed from it.</summary>
/// <param name="Time">
/// The end of its tick; with one step per event, the time of the clock's scheduler, if it was given one.
/// </param>
/// <param name="Value">The estimate. For sums and counts it is unbiased, so a small count can be negative.</param>
/// <param name="StdDev">The standard deviation of its noise.</param>
/// <param name="Low">The lower end of an interval that holds the true value with the pipeline's confidence.</param>
/// <param name="High">The upper end of that interval.</param>
public readonly record struct PrivateValue(
    DateTimeOffset Time,
    [property: JsonConverter(typeof(NullForNaNConverter))] double Value,
    [property: JsonConverter(typeof(NullForNaNConverter))] double StdDev,
    [property: JsonConverter(typeof(NullForNaNConverter))] double Low,
    [property: JsonConverter(typeof(NullForNaNConverter))] double High)
{
    internal PrivateValue(DateTimeOffset time, Figure figure)
        : this(time, figure.Value, figure.StdDev, figure.Low, figure.High) => Group = figure.Group;

    /// <summary>Its group, if the metric's share has any.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public PrivateGroup? Group { get; init; }

    /// <summary>
    /// False when a mean, a variance or a quantile has too little data. All four numbers are then NaN, and null in JSON.
    /// </summary>
    public bool HasValue => !double.IsNaN(Value);
}
