using Confluent.SchemaRegistry;
using RxPrivacy.Kafka.Decoding.Framing;

namespace RxPrivacy.Kafka.Decoding.Registry;

/// <summary>Remembers the registry's answers, and never holds up its caller for long.</summary>
internal sealed class SchemaCatalog(IReadOnlyDictionary<string, string> settings) : IDisposable
{
    private const int MostRemembered = 10_000;
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMilliseconds(500);
    private static readonly RegisteredSchema NotFound = new RegisteredSchema.NotFound();

    private readonly RegistryClient _client = new(settings);
    private readonly Dictionary<SchemaName, RegisteredSchema> _known = [];

    // Kept apart, so that records with made-up names cannot push out the schemas of others.
    private readonly HashSet<SchemaName> _unknown = [];

    // One for each record that waits, so that partitions take turns without cancelling each other's requests.
    private readonly Dictionary<SchemaName, Task<Answer>> _pending = [];

    /// <summary>Why the last <see cref="Find"/> gave no answer.</summary>
    public string? WaitReason { get; private set; }

    /// <summary>Whether any "not found" is remembered.</summary>
    public bool HasUnknown => _unknown.Count > 0;

    /// <summary>The schema, or null when the registry has not answered: ask again.</summary>
    public RegisteredSchema? Find(SchemaName name)
    {
        if (_known.TryGetValue(name, out var known))
            return known;

        if (!name.IsPossible || _unknown.Contains(name))
            return NotFound;

        if (!_pending.TryGetValue(name, out var request))
        {
            request = Task.Run(() => AskAsync(name));
            _pending[name] = request;
        }

        if (!request.Wait(Patience))
        {
            WaitReason ??= "The schema registry has not answered yet.";
            return null;
        }

        _pending.Remove(name);
        var (schema, failure) = request.Result;
        WaitReason = failure;
        if (schema is not null)
            Remember(name, schema);

        return schema;
    }

    /// <summary>Has every schema that was not found asked for again, since it may have been registered meanwhile.</summary>
    public void ForgetUnknown() => _unknown.Clear();

    public void Dispose() => _client.Dispose();

    // The client's own messages hold the address, and whatever the server chose to say.
    private static string Describe(Exception failure) => failure is SchemaRegistryException refusal
        ? $"The schema registry answers with HTTP status {(int)refusal.Status}. Check kafka.schemaRegistry."
        : "The schema registry cannot be reached, or fails. Check kafka.schemaRegistry.";

    private void Remember(SchemaName name, RegisteredSchema schema)
    {
        if (_unknown.Count >= MostRemembered)
            _unknown.Clear();

        if (_known.Count >= MostRemembered)
            _known.Clear();

        if (schema is RegisteredSchema.NotFound)
            _unknown.Add(name);
        else
            _known[name] = schema;
    }

    private async Task<Answer> AskAsync(SchemaName name)
    {
        try
        {
            return new(await _client.FetchAsync(name).ConfigureAwait(false));
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // This says nothing about the record, so it waits.
            await Task.Delay(PauseAfterFailure).ConfigureAwait(false);
            return new(Schema: null, Describe(error));
        }
    }

    /// <summary>A schema, or why the registry gave none.</summary>
    private readonly record struct Answer(RegisteredSchema? Schema, string? Failure = null);
}
