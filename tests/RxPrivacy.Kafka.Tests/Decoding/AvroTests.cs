using System.Diagnostics;
using System.Text;
using Avro;
using Avro.Generic;
using Avro.IO;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Kafka.Decoding;
using RxPrivacy.Kafka.Decoding.AvroData;
using RxPrivacy.Tests;

namespace RxPrivacy.Kafka.Tests.Decoding;

public sealed class AvroTests : IDisposable
{
    private const string Order = """
        {"type":"record","name":"Order","fields":[
          {"name":"total","type":{"type":"bytes","logicalType":"decimal","precision":9,"scale":3}},
          {"name":"day","type":{"type":"int","logicalType":"date"}},
          {"name":"weight","type":"float"},{"name":"tax","type":"double"},
          {"name":"code","type":{"type":"fixed","name":"Code","size":2}}]}
        """;

    private const string Sale = """
        {"type":"record","name":"Sale","fields":[
          {"name":"t","type":{"type":"long","logicalType":"timestamp-millis"}},
          {"name":"u","type":["null","long"]},
          {"name":"paid","type":"boolean"},
          {"name":"order","type":"Order"},
          {"name":"k","type":{"type":"enum","name":"Kind","symbols":["b","a"]}},
          {"name":"items","type":{"type":"array","items":{"type":"map","values":"string"}}}]}
        """;

    private static readonly DateTime Time = new(2024, 2, 3, 4, 5, 6, DateTimeKind.Utc);
    private static readonly RecordSchema SaleSchema = (RecordSchema)Schema.Parse(Sale.Replace("\"Order\"", Order));

    private readonly AvroSchema _sale = AvroSchema.Parse(Sale, Order);
    private readonly LoopbackRegistry _registry = new();
    private readonly DecoderRig _rig;

    public AvroTests()
    {
        _registry.Register(1, Order, subject: "Order");
        _registry.Register(2, Sale, refersTo: "Order");
        _registry.Register(3, "{}", "JSON");
        _registry.Register(4, "syntax = \"proto3\";", "PROTOBUF");
        _registry.Register(5, "\"string\"");
        _registry.Register(6, "{ not a schema");
        _rig = Rig(RecordDecoderTests.Shop);
    }

    public void Dispose()
    {
        _rig.Dispose();
        _registry.Dispose();
    }

    [Fact]
    public void AvroRecord_GivesItsFields()
    {
        Assert.Equal(DecodeResult.Event, _rig.Settle([0, 0, 0, 0, 2, .. Datum()]));

        Assert.Equal((Time.Ticks, DecoderRig.Hasher.Hash("17850")), (_rig.Decoder.Event.Time, _rig.Decoder.Event.User));
        Assert.Equal(
            (-1.234, 0, "a", DecoderRig.Hasher.Hash("é\"")),
            (_rig.Offers[1].Value, _rig.Offers[2].Bin, _rig.Offers[3].Payload, _rig.Offers[4].Item));
        Assert.Empty(_rig.Rejections.All);
        Assert.Equal($"Basic {Convert.ToBase64String("name:word"u8)}", _registry.LastAuthorization);
    }

    [Fact]
    public void EveryType_BecomesPlainJson()
    {
        using var avro = new AvroToJson();

        Assert.Null(avro.Rewrite(_sale, Datum(), out var json));

        const string Expected = """
            {"t":"2024-02-03T04:05:06.0000000Z","u":17850,"paid":true,
            "order":{"total":-1234e-3,"day":"2024-02-03","weight":0.1,"tax":null,"code":"AQI="},
            "k":"a","items":[{},{"id":"é\""}]}
            """;
        Assert.Equal(Expected.ReplaceLineEndings(""), Encoding.UTF8.GetString(json));
    }

    [Fact]
    public void AvroKeyAndJsonSchemaValue_AreRead()
    {
        using var rig = Rig("'user':{'field':'$key','maxEvents':1}");

        Assert.Equal(DecodeResult.Event, rig.Settle([0, 0, 0, 0, 3, .. "{\"t\":1}"u8], [0, 0, 0, 0, 5, 4, .. "42"u8]));
        Assert.Equal(DecoderRig.Hasher.Hash("42"), rig.Decoder.Event.User);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(401)]
    [InlineData(404)]
    [InlineData(503)]
    public void RegistryDown_WaitsAndDropsNothing(int outage)
    {
        byte[] record = [0, 0, 0, 0, 2, .. Datum()];
        _registry.Outage = outage;
        var clock = Stopwatch.StartNew();
        while (_rig.Decoder.WaitReason?.Contains("kafka.schemaRegistry") != true && clock.Elapsed.TotalSeconds < 60)
            Assert.Equal(DecodeResult.Retry, _rig.Decode(record));

        Assert.Contains("kafka.schemaRegistry", _rig.Decoder.WaitReason);
        _registry.Outage = null;

        Assert.Equal(DecodeResult.Event, _rig.Settle(record));
        Assert.Empty(_rig.Rejections.All);
        _registry.Outage = outage;
        Assert.Equal(DecodeResult.Event, _rig.Decode(record));
    }

    [Theory]
    [InlineData(0, "unknown_schema")]
    [InlineData(4, "unknown_schema")]
    [InlineData(6, "unknown_schema")]
    [InlineData(99, "unknown_schema")]
    [InlineData(1, "invalid_avro")]
    public void WrongSchema_IsOneBadEvent(byte id, string cause)
    {
        Assert.Equal(DecodeResult.Rejected, _rig.Settle([0, 0, 0, 0, id, .. Datum()]));
        Assert.Equal(cause, Assert.Single(_rig.Rejections.All).Cause.Label());

        _registry.Register(99, Sale, refersTo: "Order");
        _rig.Decoder.ForgetUnknownSchemas();
        Assert.Equal(DecodeResult.Event, _rig.Settle([0, 0, 0, 0, 99, .. Datum()]));
    }

    [Theory]
    [InlineData("""{"type":"array","items":"null"}""", "FEFFFFFFFFFFFFFF7F", "too_large")]
    [InlineData("\"string\"", "FEFFFFFF0F", "invalid_avro")]
    [InlineData("\"string\"", "02E9", "invalid_utf8")]
    [InlineData("""{"type":"record","name":"R","fields":[{"name":"r","type":"R"}]}""", "", "too_deep")]
    public void DatumThatWouldExhaustMemory_IsOneBadEvent(string schema, string hex, string cause)
    {
        using var avro = new AvroToJson();

        Assert.Equal(cause, avro.Rewrite(AvroSchema.Parse(schema), Convert.FromHexString(hex), out _)?.Label());
    }

    [Theory]
    [InlineData("D00F00", null)]
    [InlineData("80897A00", "too_large")]
    public void ItemsOfNoBytes_CauseWorkInProportionToTheDatum(string hex, string? cause)
    {
        using var avro = new AvroToJson();
        var schema = AvroSchema.Parse("""{"type":"array","items":"null"}""");

        var fault = avro.Rewrite(schema, Convert.FromHexString(hex), out var json);

        Assert.Equal(cause, fault?.Label());
        Assert.InRange(json.Length, 5000, 20_000);
    }

    [Fact]
    public void DamagedAvro_GivesJsonOrACause()
    {
        using var avro = new AvroToJson();
        var datum = Datum();
        var random = new Random(6);
        var reader = new JsonFields(PathNode.Of([]));
        var faults = 0;
        for (var i = 0; i < 20_000; i++)
        {
            if (avro.Rewrite(_sale, Mutations.Of(datum, random), out var json) is null)
                Assert.Null(reader.Read(json));
            else
                faults++;
        }

        Assert.InRange(faults, 1000, 19_900);
    }

    // Written by Apache.Avro, so that the reader is checked against another implementation.
    private static byte[] Datum()
    {
        var orderSchema = (RecordSchema)SaleSchema["order"].Schema;
        var code = new GenericFixed((FixedSchema)orderSchema["code"].Schema, [1, 2]);
        var order = Fill(orderSchema, new AvroDecimal(-1.234m), Time.Date, 0.1f, double.NaN, code);
        var kind = new GenericEnum((EnumSchema)SaleSchema["k"].Schema, "a");
        Dictionary<string, object>[] items = [[], new() { ["id"] = "é\"" }];
        var sale = Fill(SaleSchema, Time, 17850L, true, order, kind, items);
        using var bytes = new MemoryStream();
        new GenericDatumWriter<GenericRecord>(SaleSchema).Write(sale, new BinaryEncoder(bytes));
        return bytes.ToArray();
    }

    private static GenericRecord Fill(RecordSchema schema, params object[] values)
    {
        var record = new GenericRecord(schema);
        foreach (var (place, value) in values.Index())
            record.Add(place, value);

        return record;
    }

    private DecoderRig Rig(string settings) =>
        DecoderRig.WithRegistry(settings, $"{{'url':'{_registry.Url}','basic.auth.user.info':'name:word'}}");
}
