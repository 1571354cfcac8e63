using System.Text.Json.Nodes;
using Avro;
using Avro.Generic;
using Avro.IO;
using Confluent.Kafka;
using Confluent.Kafka.SyncOverAsync;
using Confluent.SchemaRegistry;
using Confluent.SchemaRegistry.Serdes;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Decoding;

/// <summary>Records that become events through a program's own deserialiser.</summary>
public sealed class DeserializerTests
{
    private const string ViewingSchema = """
        { "type": "record", "name": "Viewing", "fields": [
          { "name": "time", "type": { "type": "long", "logicalType": "timestamp-micros" } },
          { "name": "user", "type": "string" } ] }
        """;

    [Fact]
    public void WhateverItThrowsAtARecord_ThatRecordAloneIsPassedOver()
    {
        using var rig = new Rig(capped: true);
        rig.Produce([[1], [2], [3], [4]]);
        rig.Feed(0, 12, count: 600);
        var definition = new PipelineDefinition<Viewing>(rig.SectionForCode, CodedMetrics.Of);

        var host = rig.Host(services => services.AddDurablePipeline(definition, new Touchy(rig.Input))).Finish();

        Assert.Empty(rig.Faults(12));
        Assert.Equal(4, host.Pipeline.Counters.Rejections[RejectionCause.NotOfType]);
        Assert.DoesNotContain("secret", host.Text);
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(true, 401)]
    [InlineData(false, 503)]
    public void ConfluentsAvro_WaitsOutItsRegistry_AndPassesOverAnUnknownSchema(bool isAsync, int outage)
    {
        using var rig = new Rig(ticks: 1);
        rig.Settings["user"] = JsonNode.Parse("""{ "field": "user", "maxEvents": 2 }""");
        using var registry = new LoopbackRegistry { Outage = outage };
        registry.Register(7, ViewingSchema);
        using var client = new CachedSchemaRegistryClient(new SchemaRegistryConfig { Url = registry.Url, MaxRetries = 1 });
        var avro = new AvroDeserializer<GenericRecord>(client);
        var time = rig.Timeline.Start;
        var ofAnn = Record(7, time, "ann");
        byte[] namesAGuid = [1, .. Guid.NewGuid().ToByteArray(), 0];
        rig.Produce([ofAnn, Record(8, time, "bob"), ofAnn, namesAGuid, ofAnn, Record(7, time, "cy")]);
        var definition = new PipelineDefinition<GenericRecord>(rig.SectionForCode, (events, privacy) =>
            [events.PrivateDecayedCount(privacy.Share(1, "total"), Decay.None)]);

        var host = rig.Host(services => _ = isAsync
            ? services.AddDurablePipeline(definition, avro)
            : services.AddDurablePipeline(definition, avro.AsSyncOverAsync()));
        host.AwaitLog("the schema registry");
        Assert.Equal(0, rig.Releases.Count);
        registry.Outage = null;
        host.Finish();

        Assert.Equal(3, rig.Releases.Find("total", rig.Timeline.EndOf(0)).Value.Value, tolerance: 0.1);
        Assert.Equal(2, host.Pipeline.Counters.Rejections[RejectionCause.NotOfType]);
    }

    private static byte[] Record(byte schemaId, DateTime time, string user)
    {
        var schema = (RecordSchema)Avro.Schema.Parse(ViewingSchema);
        var record = new GenericRecord(schema);
        record.Add("time", time);
        record.Add("user", user);
        using var bytes = new MemoryStream();
        bytes.Write([0, 0, 0, 0, schemaId]);
        new GenericDatumWriter<GenericRecord>(schema).Write(record, new BinaryEncoder(bytes));
        return bytes.ToArray();
    }

    private sealed class Touchy(string topic) : IDeserializer<Viewing>
    {
        public Viewing Deserialize(ReadOnlySpan<byte> data, bool isNull, SerializationContext context) => data switch
        {
            [1] => throw new EndOfStreamException("secret"),
            [2] => Viewing.Parse(new byte[int.MaxValue]),
            [3] => throw new NotSupportedException("secret"),
            _ when data is [4] || context.Topic != topic => null,
            _ => Viewing.Parse(data.ToArray()),
        };
    }
}
