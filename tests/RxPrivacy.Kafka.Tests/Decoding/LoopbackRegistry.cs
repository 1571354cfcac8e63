using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;

namespace RxPrivacy.Kafka.Tests.Decoding;

/// <summary>Answers the requests of the schema registry's REST API that a consumer makes.</summary>
internal sealed class LoopbackRegistry : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<string, object> _resources = new();
    private readonly ConcurrentQueue<string> _requests = new();

    public LoopbackRegistry()
    {
        _listener.Start();
        _ = Task.Run(ServeAsync);
    }

    public string Url => $"http://{_listener.LocalEndpoint}";

    /// <summary>Null to answer properly, 0 to hang up, or the HTTP status with which to fail.</summary>
    public int? Outage { get; set; }

    public string? LastAuthorization { get; private set; }

    /// <summary>Whether it finds schemas by GUID, which an older registry does not.</summary>
    public bool HasGuids { get; set; }

    /// <summary>The path of each request so far.</summary>
    public IReadOnlyCollection<string> Requests => _requests;

    /// <summary>The prefix that names a schema by its GUID. Its bytes all differ, so that their order matters.</summary>
    public static byte[] GuidPrefix(byte id) => [1, .. Convert.FromHexString($"a0a1a2a3a4a5a6a7a8a9aaabacadae{id:x2}")];

    /// <summary>Adds a schema. A reference is to version 1 of a subject, under the subject's name.</summary>
    public void Register(int id, string schema, string schemaType = "AVRO", string? subject = null, string? refersTo = null)
    {
        object[] references = refersTo is null ? [] : [new { name = refersTo, subject = refersTo, version = 1 }];
        var resource = new { subject, version = 1, id, schema, schemaType, references };
        _resources[$"/subjects/{subject}/versions/1"] = resource;
        _resources[$"/schemas/ids/{id}"] = resource;
        _resources[$"/schemas/guids/a0a1a2a3-a4a5-a6a7-a8a9-aaabacadae{id:x2}"] = resource;
    }

    /// <summary>Has a path answered with an error code, whose first three digits are the HTTP status.</summary>
    public void Refuse(string path, int errorCode) => _resources[path] = errorCode;

    public void Dispose() => _listener.Dispose();

    private async Task ServeAsync()
    {
        while (true)
        {
            using var client = await _listener.AcceptTcpClientAsync();
            using var request = new StreamReader(client.GetStream());
            var path = (await request.ReadLineAsync())?.Split(' ', '?')[1] ?? "";
            while (await request.ReadLineAsync() is { Length: > 0 } header)
                LastAuthorization = header.Split(": ") is ["Authorization", var credentials] ? credentials : LastAuthorization;

            _requests.Enqueue(path);
            var (status, answer) = AnswerTo(path);
            if (status != 0)
                await client.GetStream().WriteAsync(Response(status, JsonSerializer.Serialize(answer)));
        }
    }

    private static byte[] Response(int status, string body) => Encoding.ASCII.GetBytes(
        $"HTTP/1.1 {status} Answer\r\n"
        + "Content-Type: application/vnd.schemaregistry.v1+json\r\n"
        + $"Content-Length: {body.Length}\r\n"
        + $"Connection: close\r\n\r\n{body}");

    private (int Status, object Answer) AnswerTo(string path)
    {
        if (Outage is { } failure)
            return (failure, new { error_code = failure, message = "Unavailable" });

        if (!HasGuids && path.StartsWith("/schemas/guids/", StringComparison.Ordinal))
            return (404, new { error_code = 404, message = "HTTP 404 Not Found" });

        if (_resources.TryGetValue(Uri.UnescapeDataString(path), out var found))
            return found is int code ? (code / 100, new { error_code = code, message = "Refused" }) : (200, found);

        return (404, new { error_code = 40403, message = "Schema not found" });
    }
}
