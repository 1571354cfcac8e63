using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Confluent.Kafka;
using Confluent.SchemaRegistry;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Objects;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Kafka.Context;

namespace RxPrivacy.Kafka.Decoding;

/// <summary>
/// Reads records' values with a program's own deserialiser, and fills the time and the user from the object's members. A record
/// that it refuses is a bad event. If it could not reach its registry that says nothing of the record, which then waits.
/// </summary>
internal sealed class DeserializedValues(Deserializer deserialize, Type type, IEnumerable<Field> fields)
{
    // The registry's codes for a subject, a version and a schema that it does not have.
    private const int FirstNotFound = 40401;
    private const int LastNotFound = 40403;

    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(200);

    private readonly MemberField[] _members = [.. fields.Select(each => new MemberField(type, each))];

    // The call for the record that is being offered again, while it has not ended.
    private Task<object?>? _pending;

    /// <summary>The object that was last read.</summary>
    public object? Item { get; private set; }

    /// <summary>Why the last <see cref="TryRead"/> was false.</summary>
    public string? WaitReason { get; private set; }

    /// <summary>Reads a value, or gives the fault that prevents it. False means that the same record must come again.</summary>
    public bool TryRead(ReadOnlySpan<byte> value, SerializationContext context, out RejectionCause? fault)
    {
        WaitReason = null;
        fault = PayloadReader.FaultOfLength(value.Length);
        if (fault is not null)
            return true;

        try
        {
            if (!TryDeserialize(value, context))
                WaitReason = "The deserialiser has not answered yet.";
        }
        catch (Exception failure)
        {
            // Its message may quote the record, so none of it is kept.
            UserCode.BlameEvent(failure);
            if (IsOutage(failure, NamesGuid(value, context.Headers)))
                WaitReason = "The deserialiser's registry cannot be reached, fails or refuses it. Check its settings.";
        }

        if (WaitReason is not null)
            return false;

        if (Item is { } item)
            Array.ForEach(_members, member => member.Fill(item));
        else
            fault = RejectionCause.NotOfType;

        return true;
    }

    private static bool NamesGuid(ReadOnlySpan<byte> value, Headers? headers) =>
        value is [1, ..] || (headers?.TryGetLastBytes("__value_schema_id", out _) ?? false);

    // An older registry has no route for GUIDs. For an id, a missing route means a wrong address.
    private static bool IsOutage(Exception? failure, bool namesGuid) => failure switch
    {
        null or RegexMatchTimeoutException => false,
        SchemaRegistryException { Status: HttpStatusCode.NotFound or HttpStatusCode.BadRequest } when namesGuid => false,
        SchemaRegistryException refusal => refusal.ErrorCode is < FirstNotFound or > LastNotFound,
        HttpRequestException or SocketException or TimeoutException or TaskCanceledException => true,
        _ => IsOutage(failure.InnerException, namesGuid),
    };

    // False while an asynchronous call is under way. It is waited for briefly, so that the worker can stop and show life.
    private bool TryDeserialize(ReadOnlySpan<byte> value, SerializationContext context)
    {
        Item = null;
        if (_pending is null)
        {
            var call = deserialize(value, context);
            if (call.IsCompletedSuccessfully)
            {
                Item = call.Result;
                return true;
            }

            _pending = call.AsTask();
        }

        if (Task.WaitAny([_pending], Patience) < 0)
            return false;

        var ended = _pending;
        _pending = null;
        Item = ended.GetAwaiter().GetResult();
        return true;
    }
}
