using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Kafka.Ledger;

/// <summary>
/// One record of the ledger: a claim on the ticks in [From, To). A worker also claims no ticks at all when it starts,
/// so that a twin finds out at once. Nothing in a claim depends on the events.
/// </summary>
internal sealed record Claim
{
    public required string Id { get; init; }

    /// <summary>The claim that this one follows. Of all claims that follow the same one, only the first counts.</summary>
    public required string? Previous { get; init; }

    /// <summary>Set by a worker that drops its state. It ends every other worker's right to claim.</summary>
    public bool Reset { get; init; }

    /// <summary>
    /// 0 at first, and greater after each reset. Offsets mean something only within a generation, since the input may
    /// have been replaced in between, so a cluster's batches name theirs.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long Generation { get; init; }

    public required DateTime From { get; init; }

    public required DateTime To { get; init; }

    /// <summary>The start of tick 0.</summary>
    public required DateTime Start { get; init; }

    /// <summary>
    /// The budget is spent for everything dated before this: the end of the last tick ever claimed, or of its period
    /// under a cap. <see cref="DateTime.MaxValue"/> under a lifetime cap; null until a tick is claimed.
    /// </summary>
    public required DateTime? SpentUntil { get; init; }

    /// <summary>A digest of how events have been given their times, or empty if that has ever changed.</summary>
    public required string Dating { get; init; }

    /// <summary>The offset with which local times just before <see cref="To"/> were read. Null in an older claim.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public TimeSpan? UtcOffset { get; init; }

    /// <summary>The <see cref="Context.SettingsDigest"/> that readers must share.</summary>
    public required string Settings { get; init; }

    /// <summary>The form in which the state has its ids, and in which readers must send them.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public IdForm IdForm { get; init; }

    /// <summary>The consumer group that the pipeline found empty and took, or empty text. Null in an older claim.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Group { get; init; }

    /// <summary>The id of each input topic, where the brokers give one. They outlast a state that is lost.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, string>? InputIds { get; init; }

    public static string NewId() => RandomNumberGenerator.GetHexString(32, lowercase: true);

    /// <summary>Null for a record that is not a claim.</summary>
    public static Claim? Parse(ReadOnlySpan<byte> json)
    {
        try
        {
            return JsonSerializer.Deserialize(json, ClaimJson.Default.Claim);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, ClaimJson.Default.Claim);
}

/// <summary>A claim that has been read back, and where.</summary>
internal sealed record LedgerMark(string Id, long Offset);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, RespectNullableAnnotations = true)]
[JsonSerializable(typeof(Claim))]
internal sealed partial class ClaimJson : JsonSerializerContext;
