using System.Text;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Kafka.Decoding;
using RxPrivacy.Kafka.Decoding.ProtobufData;

namespace RxPrivacy.Kafka.Tests.Decoding;

public sealed class ProtobufTests
{
    private const string Proto3 = """
        syntax = "proto3";
        import "google/protobuf/timestamp.proto";
        import "google/protobuf/wrappers.proto";
        import "google/type/date.proto";
        import "confluent/type/decimal.proto";
        """;

    [Theory]
    [InlineData("")]
    [InlineData("4A02FFFF")]
    [InlineData("4201E9")]
    [InlineData("3A01FF")]
    [InlineData("22031201FF")]
    public void Record_GivesItsFields_WhateverTheUnusedOnesHold(string more)
    {
        using var registry = new LoopbackRegistry();
        using var rig = DecoderRig.WithRegistry(RecordDecoderTests.Shop, registry.Url);
        ProtobufSale.Register(registry);

        var result = rig.Settle([.. ProtobufSale.Prefix, 0, .. ProtobufSale.Message, .. Convert.FromHexString(more)]);

        Assert.Equal(DecodeResult.Event, result);
        Assert.Equal(ProtobufSale.Time.Ticks, rig.Decoder.Event.Time);
        Assert.Equal(DecoderRig.Hasher.Hash("17850"), rig.Decoder.Event.User);
        Assert.Equal(
            (-1.234, 0, "a", DecoderRig.Hasher.Hash("é")),
            (rig.Offers[1].Value, rig.Offers[2].Bin, rig.Offers[3].Payload, rig.Offers[4].Item));
        Assert.Empty(rig.Causes);
    }

    [Theory]
    [InlineData("int32 a = 1; int64 b = 2;", "08FFFFFFFFFFFFFFFFFF01 10FEFFFFFFFFFFFFFFFF01", "{'a':-1,'b':-2}")]
    [InlineData("uint32 a = 1; uint64 b = 2;", "08FFFFFFFF0F", "{'a':4294967295,'b':0}")]
    [InlineData("uint64 a = 1;", "08FFFFFFFFFFFFFFFFFF01", "{'a':18446744073709551615}")]
    [InlineData("sint32 a = 1; sint64 b = 2;", "0803 1004", "{'a':-2,'b':2}")]
    [InlineData("fixed32 a = 1; sfixed32 b = 2;", "0DFFFFFFFF 15FFFFFFFF", "{'a':4294967295,'b':-1}")]
    [InlineData("fixed64 a = 1; sfixed64 b = 2;", "090100000000000000 11FFFFFFFFFFFFFFFF", "{'a':1,'b':-1}")]
    [InlineData("float a = 1; double b = 2;", "0DCDCCCC3D 11000000000000F87F", "{'a':0.1,'b':null}")]
    [InlineData("string a = 1; bytes b = 2;", "0A01E9 12020102", "{'a':null,'b':'AQI='}")]
    [InlineData("E a = 1; E b = 2; E c = 3; enum E { X = 0; Y = 1; }", "0801 1007", "{'a':'Y','b':7,'c':'X'}")]
    [InlineData("int32 a = 1; string b = 2; bool c = 3; double d = 4;", "", "{'a':0,'b':'','c':false,'d':0}")]
    [InlineData("optional int32 a = 1; optional int32 b = 2; M c = 3;", "1000", "{'b':0}")]
    [InlineData("int32 a = 1;", "0801 0802", "{'a':2}")]
    [InlineData("int32 a = 1;", "0801 1005 1A0161 2308012B2C24 2D00000000 0A0161", "{'a':1}")]
    [InlineData("repeated int32 a = 1; repeated string b = 2;", "0801 0A020203 0A00 0804", "{'a':[1,2,3,4],'b':[]}")]
    [InlineData("repeated float a = 1;", "0A080000803F00000040", "{'a':[1,2]}")]
    [InlineData("map<string, int32> a = 1;", "0A050A01611001 0A050A01611002 0A00", "{'a':{'':0,'a':2}}")]
    [InlineData("map<sint32, N> a = 1; message N { int32 x = 1; }", "0A020801", "{'a':{'-1':{'x':0}}}")]
    [InlineData(
        "repeated AEntry a = 1; message AEntry { option map_entry = true; string key = 1; int32 value = 2; }",
        "0A050A01611001",
        "{'a':{'a':1}}")]
    [InlineData("oneof o { int32 a = 1; int32 b = 2; }", "", "{}")]
    [InlineData("oneof o { int32 a = 1; int32 b = 2; }", "1001 0800", "{'a':0}")]
    [InlineData("N n = 1; message N { int32 a = 1; int32 b = 2; }", "0A020801 0A021002", "{'n':{'a':1,'b':2}}")]
    [InlineData("oneof o { M m = 1; int32 a = 2; }", "0A021001 1005 0A00", "{'m':{}}")]
    [InlineData("google.protobuf.Timestamp a = 1;", "0A0408011064", "{'a':'1970-01-01T00:00:01.0000001Z'}")]
    [InlineData("google.protobuf.Timestamp a = 1;", "0A0A08FFFFFFFFFFFFFFFF7F", "{'a':''}")]
    [InlineData("google.protobuf.DoubleValue a = 1; google.protobuf.StringValue b = 2;", "0A00", "{'a':0}")]
    [InlineData("confluent.type.Decimal a = 1;", "0A060A0204D21802", "{'a':1234e-2}")]
    [InlineData("google.type.Date a = 1;", "0A021002", "{'a':{'year':0,'month':2,'day':0}}")]
    [InlineData("Undeclared a = 1; int32 b = 2 [(unknown.option) = 1];", "0A00 1001", "{'b':1}")]
    public void Message_BecomesPlainJson(string fields, string hex, string json) =>
        Assert.Equal(json, Read($"{Proto3} message M {{ {fields} }}", "00" + hex));

    [Theory]
    [InlineData("syntax = 'proto2'; message M { optional int32 a = 1 [default = 5]; required int32 b = 2; }", "1000", "{'b':0}")]
    [InlineData("syntax = 'proto2'; message M { optional group G = 1 { optional int32 a = 2; } }", "0B10010C", "{'g':{'a':1}}")]
    [InlineData("edition = '2023'; message M { int32 a = 1; int32 b = 2 [features.field_presence = IMPLICIT]; }", "", "{'b':0}")]
    [InlineData("edition = '2023'; option features.field_presence = IMPLICIT; message M { int32 a = 1; }", "", "{'a':0}")]
    public void OtherSyntaxes_KeepTheirPresence(string schema, string hex, string json) =>
        Assert.Equal(json, Read(schema.Replace('\'', '"'), "00" + hex));

    [Theory]
    [InlineData("00", "{'a':0}")]
    [InlineData("0200", "{'a':0}")]
    [InlineData("0202", "{'b':{}}")]
    [InlineData("040200", "{'c':0}")]
    [InlineData("040202", "{'c':0}")]
    [InlineData("0204", "invalid_protobuf")]
    [InlineData("0201", "invalid_protobuf")]
    [InlineData("01", "invalid_protobuf")]
    [InlineData("FEFFFFFF0F00", "invalid_protobuf")]
    [InlineData("", "invalid_protobuf")]
    public void MessageIndexes_ChooseTheType(string indexes, string outcome)
    {
        const string Messages = "enum E { X = 0; } message A { int32 a = 1; } "
            + "message B { map<int32, int32> b = 1; message C { int32 c = 1; } }";

        Assert.Equal(outcome, Read(Proto3 + Messages, indexes));
    }

    [Theory]
    [InlineData("0AFFFFFFFF07")]
    [InlineData("0AFFFFFFFF0F")]
    [InlineData("0A030A0500 00000000")]
    [InlineData("0A0108")]
    [InlineData("1201FF")]
    [InlineData("00")]
    [InlineData("0C")]
    [InlineData("0F")]
    [InlineData("0B")]
    public void MalformedMessage_IsOneBadEvent(string hex) =>
        Assert.Equal("invalid_protobuf", Read(Proto3 + "message M { M m = 1; repeated int32 a = 2; }", "00" + hex));

    [Fact]
    public void EndlessGroups_AreOneBadEvent() =>
        Assert.Equal("invalid_protobuf", Read(Proto3 + "message M { M m = 1; }", "00" + Repeat("0B", 1_000_000)));

    [Fact]
    public void DeepMessage_IsCutOffAtTheLimit()
    {
        byte[] message = [];
        for (var i = 0; i < 5000; i++)
            message = ProtobufSale.Run(1, message);

        var json = Read(Proto3 + "message M { repeated M m = 1; }", "00" + Convert.ToHexString(message));

        Assert.Equal(Repeat("{'m':[", InputLimits.Depth / 2) + "null" + Repeat("]}", InputLimits.Depth / 2), json);
        Assert.Null(new JsonFields(PathNode.Of([])).Read(DecoderRig.Bytes(json)));
    }

    [Theory]
    [InlineData("")]
    [InlineData("optional")]
    public void EmptyMessagesOfManyFields_CauseWorkInProportionToTheRecord(string label)
    {
        var fields = string.Concat(Enumerable.Range(2, 1500).Select(number => $"{label} int32 f{number} = {number};"));

        Assert.Equal("too_large", Read($"{Proto3} message M {{ repeated M m = 1; {fields} }}", "00" + Repeat("0A00", 1000)));
    }

    [Fact]
    public void SchemaThatWouldExhaustTheStack_IsRefused()
    {
        var deep = Proto3 + Repeat("message M { /* } */ ", 100_000) + Repeat("}", 100_000);
        const string Circular = "syntax = \"proto3\"; import public \"a.proto\"; message M { Undeclared u = 1; }";

        Assert.Throws<FormatException>(() => ProtobufSchema.Parse(deep));
        Assert.Throws<FormatException>(() => ProtobufSchema.Parse(Circular, ("a.proto", Circular)));
    }

    private static string Repeat(string text, int times) => string.Concat(Enumerable.Repeat(text, times));

    // The JSON with single quotes, or the fault's label.
    private static string Read(string schema, string hex)
    {
        using var protobuf = new ProtobufToJson();
        var data = Convert.FromHexString(hex.Replace(" ", ""));
        var fault = protobuf.Rewrite(ProtobufSchema.Parse(schema), [], data, wanted: null, out var json);
        return fault?.Label() ?? Encoding.UTF8.GetString(json).Replace('"', '\'');
    }
}
