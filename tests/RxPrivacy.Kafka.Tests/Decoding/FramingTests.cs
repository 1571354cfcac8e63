using System.Reactive.Linq;
using Confluent.Kafka;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Kafka.Decoding;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Decoding;

public sealed class FramingTests : IDisposable
{
    private const string ByValue = "'user':{'field':'u','maxEvents':1}";
    private const string ByKey = "'user':{'field':'$key.u','maxEvents':1}";
    private const string ValueHeader = "__value_schema_id";
    private const string KeyHeader = "__key_schema_id";

    private const string AvroSchema = """
        {"type":"record","name":"R","fields":[{"name":"t","type":"int"},{"name":"u","type":"int"}]}
        """;

    private const string ProtobufSchema = """
        syntax = "proto3"; message Other {} message R { int32 t = 1; int32 u = 2; }
        """;

    private static readonly byte[] Json = DecoderRig.Bytes("{'t':0,'u':42}");

    private readonly LoopbackRegistry _registry = new() { HasGuids = true };

    public FramingTests()
    {
        _registry.Register(1, AvroSchema);
        _registry.Register(2, "{}", "JSON");
        _registry.Register(3, ProtobufSchema, "PROTOBUF");
    }

    public static TheoryData<byte[], byte[]> Framed => new()
    {
        { LoopbackRegistry.GuidPrefix(1), [0, 84] },
        { LoopbackRegistry.GuidPrefix(2), Json },
        { [.. LoopbackRegistry.GuidPrefix(3), 2, 2], [16, 42] },
        { [0, 0, 0, 0, 1], [0, 84] },
        { [0, 0, 0, 0, 3, 2, 2], [16, 42] },
    };

    public void Dispose() => _registry.Dispose();

    [Theory]
    [MemberData(nameof(Framed), DisableDiscoveryEnumeration = true)]
    public void SchemaInAPrefixOrAHeader_IsFoundForValuesAndKeys(byte[] prefix, byte[] body)
    {
        using var values = DecoderRig.WithRegistry(ByValue, _registry.Url);
        using var keys = DecoderRig.WithRegistry(ByKey, _registry.Url);

        AssertUser("42", values, values.Settle([.. prefix, .. body]));
        AssertUser("42", values, values.Settle(body, headers: [new Header(ValueHeader, prefix)]));
        AssertUser("42", values, values.Settle([.. prefix, .. body], headers: [new Header(ValueHeader, null)]));
        AssertUser("42", keys, keys.Settle(Json, [.. prefix, .. body]));
        AssertUser("42", keys, keys.Settle(Json, body, [new Header(KeyHeader, prefix)]));
    }

    [Fact]
    public void EmptyMessageUnderAHeader_IsNoTombstone()
    {
        using var values = DecoderRig.WithRegistry(ByValue, _registry.Url);
        using var keys = DecoderRig.WithRegistry(ByKey, _registry.Url);
        byte[] prefix = [.. LoopbackRegistry.GuidPrefix(3), 2, 2];
        Headers ofValue = [new Header(ValueHeader, prefix)];
        Headers ofKey = [new Header(KeyHeader, prefix)];

        AssertUser("0", values, values.Settle([], headers: ofValue, present: RecordParts.Value));
        AssertUser("0", keys, keys.Settle(Json, [], ofKey, RecordParts.Key));
        values.Settle([], headers: ofValue);
        keys.Settle(Json, [], ofKey);

        Assert.Equal(["tombstone"], values.Causes);
        Assert.Equal(["missing_user"], keys.Causes);
    }

    [Theory]
    [InlineData("")]
    [InlineData("01A0")]
    [InlineData("0700000001")]
    public void MalformedHeader_IsOneBadEvent(string hex)
    {
        using var rig = DecoderRig.WithRegistry(ByValue, _registry.Url);

        Assert.Equal(DecodeResult.Rejected, rig.Settle(Json, headers: [new Header(ValueHeader, Convert.FromHexString(hex))]));

        Assert.Equal(["unknown_schema"], rig.Causes);
        Assert.Empty(_registry.Requests);
    }

    [Fact]
    public void WithoutARegistry_JsonIsReadAndHeadersAreNotAskedFor()
    {
        using var rig = new DecoderRig(ByKey);
        byte[] framed = [.. LoopbackRegistry.GuidPrefix(2), .. Json];

        AssertUser("42", rig, rig.Decode(framed, framed));
        rig.Decode([.. LoopbackRegistry.GuidPrefix(1), 0, 84]);

        Assert.Equal(["no_registry"], rig.Causes);
        Assert.False(rig.Decoder.NeedsHeaders);
    }

    [Fact]
    public async Task Worker_ReadsHeaders_AndTellsAnEmptyValueFromNone()
    {
        using var rig = new Rig();
        rig.Settings["kafka"]["schemaRegistry"] = _registry.Url;
        Headers headers = [new Header(ValueHeader, LoopbackRegistry.GuidPrefix(3))];
        byte[][] values = [[], [], null];
        var messages = values.Select(value => new Message<byte[], byte[]> { Value = value, Headers = headers });
        await new KafkaTopic(rig.Address, rig.Input).WriteAsync(messages.ToObservable(), TestContext.Current.CancellationToken);

        var worker = rig.Host(ticksPassed: 0);
        var counters = worker.Pipeline.Counters;
        worker.Until(() => counters.RecordsRead == values.Length, "the records");

        // The empty messages were read, and have no field for the time.
        Assert.Equal(2, counters.Rejections[RejectionCause.MissingTime]);
        Assert.Equal(1, counters.Rejections[RejectionCause.Tombstone]);
    }

    [Fact]
    public async Task ReadJson_SkipsAGuid()
    {
        using var rig = new Rig();
        rig.Produce([[.. LoopbackRegistry.GuidPrefix(2), .. "\"framed\""u8], "\"plain\""u8.ToArray()], partition: 0);

        var values = new KafkaTopic(rig.Address, rig.Input).ReadJson<string>(fromBeginning: true);

        Assert.Equal("framed", await values.FirstAsync().Timeout(Wait.Patience));
    }

    private static void AssertUser(string user, DecoderRig rig, DecodeResult result)
    {
        Assert.Equal(DecodeResult.Event, result);
        Assert.Equal(DecoderRig.Hasher.Hash(user), rig.Decoder.Event.User);
    }
}
