using System.Net;
using Confluent.SchemaRegistry;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Decoding.AvroData;
using RxPrivacy.Kafka.Decoding.Framing;
using RxPrivacy.Kafka.Decoding.ProtobufData;

namespace RxPrivacy.Kafka.Decoding.Registry;

/// <summary>Asks the registry for a schema and all that it refers to, and parses them.</summary>
internal sealed class RegistryClient(IReadOnlyDictionary<string, string> settings) : IDisposable
{
    private const int SubjectNotFound = 40401;
    private const int VersionNotFound = 40402;
    private const int SchemaNotFound = 40403;
    private const int InvalidVersion = 42202;
    private const int MostReferences = 1000;

    private readonly CachedSchemaRegistryClient _client = Connect(settings);

    /// <summary>Throws if the failure says nothing about the schema, as with an outage or a wrong password or address.</summary>
    public async Task<RegisteredSchema> FetchAsync(SchemaName name)
    {
        try
        {
            if (await FindAsync(name).ConfigureAwait(false) is not { } schema)
                return new RegisteredSchema.NotFound();

            if (TypeOf(schema) == SchemaType.Json)
                return new RegisteredSchema.OfJson();

            List<(string, string)> references = [];
            await CollectAsync(schema, references, seen: []).ConfigureAwait(false);

            // Not on the thread pool: a record chooses the schema, however large, and the surveys wait for the pool.
            var parsing = Task.Factory.StartNew(
                () => Parse(schema, references), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            return await parsing.ConfigureAwait(false);
        }
        catch (SchemaRegistryException error)
            when (error.ErrorCode is SubjectNotFound or VersionNotFound or SchemaNotFound or InvalidVersion)
        {
            return new RegisteredSchema.NotFound();
        }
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

    // Null for a format that a registry's plug-in has added, at which the client throws.
    private static SchemaType? TypeOf(Schema schema)
    {
        try
        {
            return schema.SchemaType;
        }
        catch (InvalidOperationException)
        {
            return null;
        }
    }

    private static RegisteredSchema Parse(Schema schema, List<(string Name, string Text)> references)
    {
        try
        {
            var text = schema.SchemaString;
            return TypeOf(schema) switch
            {
                SchemaType.Avro => new RegisteredSchema.OfAvro(AvroSchema.Parse(text, references.Select(each => each.Text))),
                SchemaType.Protobuf => new RegisteredSchema.OfProtobuf(ProtobufSchema.Parse(text, references)),
                _ => new RegisteredSchema.Unreadable(),
            };
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The parsers let several kinds of exception out, and asking again would give the same text.
            return new RegisteredSchema.Unreadable();
        }
    }

    private async Task<Schema?> FindAsync(SchemaName name)
    {
        if (name.Guid is not { } guid)
            return await _client.GetSchemaAsync(name.Id).ConfigureAwait(false);

        try
        {
            return await _client.GetSchemaByGuidAsync(guid.ToString()).ConfigureAwait(false);
        }
        catch (SchemaRegistryException error) when (error.Status is HttpStatusCode.NotFound or HttpStatusCode.BadRequest)
        {
            // An older registry has no route for GUIDs. Every registry has one for ids, so there it means a wrong address.
            return null;
        }
    }

    // Lists all that a schema refers to, each after those that it needs. As in the registry, a name is resolved once.
    private async Task CollectAsync(Schema schema, List<(string Name, string Text)> references, HashSet<string> seen)
    {
        foreach (var reference in schema.References ?? [])
        {
            if (seen.Count >= MostReferences || !seen.Add(reference.Name))
                continue;

            var request = _client.GetRegisteredSchemaAsync(reference.Subject, reference.Version, ignoreDeletedSchemas: false);
            var referred = await request.ConfigureAwait(false);
            await CollectAsync(referred, references, seen).ConfigureAwait(false);
            references.Add((reference.Name, referred.SchemaString));
        }
    }
}
