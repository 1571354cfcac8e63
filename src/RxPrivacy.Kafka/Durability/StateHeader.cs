using System.Text.Json;
using System.Text.Json.Serialization;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.State;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Durability;

/// <summary>What the worker stores beside the engine's state, the cursors and the outbox.</summary>
internal sealed record StateHeader
{
    private const string Section = "$header";

    public required string Name { get; init; }

    /// <summary>The start of tick 0, also when the pipeline file gives none.</summary>
    public required DateTime Start { get; init; }

    public required DateTime? End { get; init; }

    /// <summary>The number of ticks that the noise was planned for. It stays when <see cref="End"/> moves.</summary>
    public required long? PlannedTicks { get; init; }

    /// <summary>The settings outside the engine that must not change, as name and text.</summary>
    public required IReadOnlyDictionary<string, string> Settings { get; init; }

    /// <summary>The key that hashes user ids and distinct items.</summary>
    public required byte[] Key { get; init; }

    /// <summary>How ids have been spelt before they were hashed. It never changes.</summary>
    public IdForm IdForm { get; init; }

    /// <inheritdoc cref="Claim.Dating"/>
    public required string Dating { get; init; }

    /// <inheritdoc cref="Claim.SpentUntil"/>
    public DateTime? SpentUntil { get; init; }

    /// <inheritdoc cref="Claim.Generation"/>
    public long Generation { get; init; }

    /// <summary>
    /// For each metric or part that was added at a restart: the first offset it may count, by topic and partition.
    /// </summary>
    public IReadOnlyDictionary<string, long[][]>? FirstOffsets { get; init; }

    /// <summary>The id of each input topic that the cursors belong to, where the brokers give one.</summary>
    public IReadOnlyDictionary<string, string>? InputIds { get; init; }

    /// <summary>The cluster that holds the ledger. Like <see cref="LedgerId"/>, it serves only to explain a refusal.</summary>
    public string? ClusterId { get; init; }

    public string? LedgerId { get; init; }

    /// <inheritdoc cref="Claim.Group"/>
    public string? Group { get; init; }

    /// <inheritdoc cref="ClaimChain.Head"/>
    public LedgerMark? Head { get; init; }

    /// <summary>The claim that must win before the outbox is sent. Null once both are done.</summary>
    public Claim? Pending { get; init; }

    /// <summary>Null if nothing has been stored yet.</summary>
    public static StateHeader? Load(IDurableStore store)
    {
        if (store.Read(Section).ToList() is [var (_, json)])
            return JsonSerializer.Deserialize(json, HeaderJson.Default.StateHeader);

        return store.IsEmpty ? null : throw new InvalidDataException("its header is missing");
    }

    public void Save(IStateStore store)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(this, HeaderJson.Default.StateHeader);
        store.Put(Section, [], json);
    }
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, RespectNullableAnnotations = true)]
[JsonSerializable(typeof(StateHeader))]
internal sealed partial class HeaderJson : JsonSerializerContext;
