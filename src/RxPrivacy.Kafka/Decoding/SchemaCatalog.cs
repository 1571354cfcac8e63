using Confluent.SchemaRegistry;
using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Kafka.Decoding;

/// <summary>What the registry says of a schema's id.</summary>
/// <param name="IsReadable">Whether it is an Avro or a JSON schema.</param>
/// <param name="Avro">The Avro schema, or null when the records are JSON.</param>
internal readonly record struct RegisteredSchema(bool IsReadable, Avro.Schema? Avro = null);

/// <summary>Fetches schemas by id, and never holds up its caller for long.</summary>
internal sealed class SchemaCatalog(IReadOnlyDictionary<string, string> settings) : IDisposable
{
    private const int SchemaNotFound = 40403;
    private const int MostRemembered = 10_000;
    private const int MostReferences = 1000;
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMilliseconds(500);

    private readonly CachedSchemaRegistryClient _client = Connect(settings);
    private readonly Dictionary<int, RegisteredSchema> _known = [];

    // One for each record that waits, so that partitions take turns without cancelling each other's requests.
    private readonly Dictionary<int, Task<Answer>> _pending = [];

    /// <summary>Why the last <see cref="Find"/> gave no answer.</summary>
    public string? WaitReason { get; private set; }

    /// <summary>The schema, or null when the registry has not answered: ask again.</summary>
    public RegisteredSchema? Find(int id)
    {
        if (_known.TryGetValue(id, out var known))
            return known;

        if (!_pending.TryGetValue(id, out var request))
        {
            request = Task.Run(() => FetchAsync(id));
            _pending[id] = request;
        }

        if (!request.Wait(Patience))
        {
            WaitReason ??= "The schema registry has not answered yet.";
            return null;
        }

        _pending.Remove(id);
        var schema = request.Result.Schema;
        WaitReason = request.Result.Failure;
        if (_known.Count >= MostRemembered)
            _known.Clear();

        // An id that is unknown now may be registered later, and one early record must not spoil the rest.
        if (schema is { IsReadable: true })
            _known[id] = schema.Value;

        return schema;
    }

    public void Dispose() => _client.Dispose();

    private static CachedSchemaRegistryClient Connect(IReadOnlyDictionary<string, string> settings)
    {
        // The client counts attempts under this name. One is enough, because the caller asks again.
        var withDefaults = new Dictionary<string, string>(settings);
        withDefaults.TryAdd("schema.registry.max.retries", "1");
        try
        {
            return new(withDefaults);
        }
        catch (ArgumentException refusal)
        {
            throw new SettingException("kafka.schemaRegistry", refusal.Message);
        }
    }

    private static string Describe(Exception failure) => failure is SchemaRegistryException refusal
        ? $"The schema registry answers with HTTP status {(int)refusal.Status}. Check kafka.schemaRegistry."
        : "The schema registry cannot be reached, or fails. Check kafka.schemaRegistry.";

    private async Task<Answer> FetchAsync(int id)
    {
        try
        {
            var schema = await _client.GetSchemaAsync(id).ConfigureAwait(false);
            if (schema.SchemaType != SchemaType.Avro)
                return new(new RegisteredSchema(IsReadable: schema.SchemaType == SchemaType.Json));

            List<string> texts = [];
            await CollectAsync(schema, texts, seen: []).ConfigureAwait(false);
            return new(await ParseAsync(texts).ConfigureAwait(false));
        }
        catch (SchemaRegistryException error) when (error.ErrorCode == SchemaNotFound)
        {
            return new(new RegisteredSchema(IsReadable: false));
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // Anything else, a wrong password or address too, says nothing about the record: it waits.
            await Task.Delay(PauseAfterFailure).ConfigureAwait(false);
            return new(Schema: null, Describe(error));
        }
    }

    // Lists the texts of a schema and of all that it refers to, each after those that it needs.
    private async Task CollectAsync(Schema schema, List<string> texts, HashSet<(string, int)> seen)
    {
        foreach (var reference in schema.References ?? [])
        {
            if (seen.Count >= MostReferences || !seen.Add((reference.Subject, reference.Version)))
                continue;

            var request = _client.GetRegisteredSchemaAsync(reference.Subject, reference.Version, ignoreDeletedSchemas: false);
            var referred = await request.ConfigureAwait(false);
            await CollectAsync(referred.Schema, texts, seen).ConfigureAwait(false);
        }

        texts.Add(schema.SchemaString);
    }

    // Not on the thread pool: a record chooses the schema, however large, and the surveys wait for the pool.
    private static Task<RegisteredSchema> ParseAsync(List<string> texts) =>
        Task.Factory.StartNew(() => Parse(texts), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static RegisteredSchema Parse(List<string> texts)
    {
        try
        {
            var names = new Avro.SchemaNames();
            var schemas = texts.ConvertAll(text => Avro.Schema.Parse(text, names));
            return new(IsReadable: true, schemas[^1]);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The parser lets several kinds of exception out, and asking again would give the same text.
            return new(IsReadable: false);
        }
    }

    /// <summary>A schema, or why the registry gave none.</summary>
    private readonly record struct Answer(RegisteredSchema? Schema, string? Failure = null);
}
