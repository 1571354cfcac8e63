using System.Text.Json;
using System.Text.Json.Serialization;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Releases;

// The namespace is part of the released API, and so does not follow the folder.
namespace RxPrivacy.Kafka;

/// <summary>One record of a pipeline's output topic: a private value for one metric, group, key and tick.</summary>
public sealed record PublishedRelease
{
    /// <summary>The pipeline's name.</summary>
    public required string Pipeline { get; init; }

    /// <summary>The metric's name.</summary>
    public required string Metric { get; init; }

    /// <summary>The group, if the metric is broken down.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public PrivateGroup? Group { get; init; }

    /// <summary>A histogram's key.</summary>
    public string? Key { get; init; }

    /// <summary>One of a metric's several windows, as its settings spell it.</summary>
    public string? Window { get; init; }

    /// <summary>A quantile's rank.</summary>
    public double? Rank { get; init; }

    /// <summary>The end of the tick.</summary>
    public required DateTimeOffset Time { get; init; }

    /// <summary>
    /// The private value; a small count can be negative. Null, like the three that follow, when there is too little data.
    /// </summary>
    public double? Value { get; init; }

    /// <summary>The standard deviation of its noise.</summary>
    public double? StdDev { get; init; }

    /// <summary>The lower end of its interval.</summary>
    public double? Low { get; init; }

    /// <summary>The upper end of its interval.</summary>
    public double? High { get; init; }

    internal Series Series => new(Metric, Key, Window, Rank, Group);

    internal Figure Figure => new(Value ?? double.NaN, StdDev ?? double.NaN, Low ?? double.NaN, High ?? double.NaN);

    internal static PublishedRelease Of(string pipeline, Series series, DateTimeOffset time, Figure figure) => new()
    {
        Pipeline = pipeline,
        Metric = series.Metric,
        Group = series.Group,
        Key = series.Key,
        Window = series.Window,
        Rank = series.Rank,
        Time = time,
        Value = figure.HasValue ? figure.Value : null,
        StdDev = figure.HasValue ? figure.StdDev : null,
        Low = figure.HasValue ? figure.Low : null,
        High = figure.HasValue ? figure.High : null,
    };

    internal static PublishedRelease Parse(ReadOnlySpan<byte> json) =>
        JsonSerializer.Deserialize(json, ReleaseJson.Default.PublishedRelease)!;
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(PublishedRelease))]
internal sealed partial class ReleaseJson : JsonSerializerContext;
