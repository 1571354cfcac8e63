using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;

namespace RxPrivacy.Kafka.Tests.Decoding;

/// <summary>Answers the two requests of the schema registry's REST API that a consumer makes.</summary>
internal sealed class LoopbackRegistry : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<string, object> _resources = new();

    public LoopbackRegistry()
    {
        _listener.Start();
        _ = Task.Run(ServeAsync);
    }

    public string Url => $"http://{_listener.LocalEndpoint}";

    /// <summary>Null to answer properly, 0 to hang up, or the HTTP status with which to fail.</summary>
    public int? Outage { get; set; }

    public string? LastAuthorization { get; private set; }

    public void Register(int id, string schema, string schemaType = "AVRO", string? subject = null, string? refersTo = null)
    {
        object[] references = refersTo is null ? [] : [new { name = refersTo, subject = refersTo, version = 1 }];
        _resources[$"/schemas/ids/{id}"] = _resources[$"/subjects/{subject}/versions/1"] = new { subject, version = 1, id, schema, schemaType, references };
    }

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

            var (status, answer) = Outage is { } failure ? (failure, new { error_code = failure, message = "Unavailable" })
                : _resources.TryGetValue(path, out var found) ? (200, found)
                : (404, new { error_code = 40403, message = "Schema not found" });
            var body = JsonSerializer.Serialize(answer);
            if (status != 0)
                await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes($"HTTP/1.1 {status} Answer\r\nContent-Type: application/vnd.schemaregistry.v1+json\r\nContent-Length: {body.Length}\r\nConnection: close\r\n\r\n{body}"));
        }
    }
}
