using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Confluent.Kafka;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Decoding;
using RxPrivacy.Kafka.Decoding.Framing;
using RxPrivacy.Kafka.Decoding.ProtobufData;
using RxPrivacy.Tests;

namespace RxPrivacy.Kafka.Tests.Decoding;

public sealed class DecoderFuzzTests
{
    [Fact]
    public void DamagedRecords_AreCountedAndLeaveTheNextUntouched()
    {
        var settings = RecordDecoderTests.Shop.Replace("'key':'k'}", "'key':'$key.k'}").Replace("items.1.id", "$headers.h");
        using var rig = new DecoderRig(settings);
        var whole = DecoderRig.Bytes(RecordDecoderTests.Whole);
        var random = new Random(3);
        var rejected = 0;
        rig.Decode(whole, whole);
        var expected = rig.Offers.ToArray();
        for (var i = 0; i < 10_000; i++)
        {
            var damaged = Mutations.Of(whole, random);

            var result = rig.Decode(damaged, i % 4 == 0 ? Mutations.Of(whole, random) : null, [new Header("h", damaged)]);

            rejected += result == DecodeResult.Rejected ? 1 : 0;
            Assert.True(result == DecodeResult.Rejected || IsJson(damaged), Encoding.UTF8.GetString(damaged));
            Assert.Equal(DecodeResult.Event, rig.Decode(whole, whole));
            Assert.Equal(expected, rig.Offers);
        }

        Assert.InRange(rejected, 1000, 9500);
        var ofWholeEvents = rig.Rejections.All.Where(rejection => rejection.Cause.RejectsEvent());
        Assert.Equal(rejected, ofWholeEvents.Sum(rejection => rejection.Count));
    }

    [Fact]
    public void DamagedProtobuf_GivesJsonOrACause()
    {
        using var protobuf = new ProtobufToJson();
        var schema = ProtobufSchema.Parse(ProtobufSale.Schema, (ProtobufSale.OrderFile, ProtobufSale.OrderSchema));
        byte[] whole = [0, .. ProtobufSale.Message];
        var random = new Random(7);
        var reader = new JsonFields(PathNode.Of([]));
        var faults = 0;
        for (var i = 0; i < 20_000; i++)
        {
            if (protobuf.Rewrite(schema, [], Mutations.Of(whole, random), wanted: null, out var json) is null)
                Assert.Null(reader.ReadRecord(json));
            else
                faults++;
        }

        Assert.InRange(faults, 1000, 19_900);
    }

    [Fact]
    public void DamagedProtobufRecords_LeaveTheNextUntouched()
    {
        using var registry = new LoopbackRegistry();
        using var rig = DecoderRig.WithRegistry(RecordDecoderTests.Shop, registry.Url);
        ProtobufSale.Register(registry);
        byte[] whole = [.. ProtobufSale.Prefix, 0, .. ProtobufSale.Message];
        var random = new Random(8);
        var rejected = 0;
        rig.Settle(whole);
        var expected = rig.Offers.ToArray();
        for (var i = 0; i < 5000; i++)
        {
            var result = rig.Decode([.. ProtobufSale.Prefix, .. Mutations.Of(whole[ProtobufSale.Prefix.Length..], random)]);

            rejected += result == DecodeResult.Rejected ? 1 : 0;
            Assert.Equal(DecodeResult.Event, rig.Decode(whole));
            Assert.Equal(expected, rig.Offers);
        }

        Assert.InRange(rejected, 500, 4900);
    }

    [Theory]
    [InlineData("2024-10-27T02:30:00.123+02:00")]
    [InlineData("9999-12-31 23:59:59-18:00")]
    [InlineData("Mon, January 1st, 0001 at 12:00 a.m.")]
    [InlineData("01/02/2024 10:00")]
    [InlineData("1706745599000000000")]
    [InlineData("-1.234.567,50e+3 €")]
    public void DamagedValues_GiveAStatusAndNeverAWildResult(string seed)
    {
        var zone = TimeZoneInfo.FindSystemTimeZoneById("Pacific/Auckland");
        TimeReader[] readers =
        [
            new(null, zone),
            new(new("dd/MM/yyyy HH:mm"), zone),
            new(new("yyyy-MM-ddTHH:mm:ss.fffK"), zone),
            new(new("epochSeconds"), zone),
        ];
        var random = new Random(4);
        for (var i = 0; i < 20_000; i++)
        {
            var text = TextEncodings.Repair(Mutations.Of(Encoding.UTF8.GetBytes(seed), random));
            var style = (NumberStyle)(i % 4);

            var status = readers[i % 4].Read(text, out var time);
            Assert.True(status != ValueStatus.Read || (time >= 0 && time <= DateTime.MaxValue.Ticks));
            Assert.True(NumberReader.Read(text, style, out var number) != ValueStatus.Read || double.IsFinite(number));
            Assert.True(Utf8.IsValid(KeyText.Canonical(text, isNumber: false, style, out _)));
        }
    }

    [Fact]
    public void DamagedPipelineFiles_AreReadOrRefusedByName()
    {
        const string More = ",'grace':'5m','input':{'time':'t','timeFormat':'dd/MM/yyyy HH:mm','timeZone':'Europe/Paris'}";
        var whole = Encoding.UTF8.GetBytes(SmallPipeline.Json(RecordDecoderTests.Shop + More));
        var random = new Random(5);

        var files = Enumerable.Range(0, 3000).Select(_ => Encoding.UTF8.GetString(Mutations.Of(whole, random)));
        var failures = files.Select(file => Record.Exception(() => PipelineFile.Parse(file))).ToList();

        Assert.All(failures.OfType<Exception>(), failure => Assert.IsType<SettingException>(failure));
        Assert.Contains(null, failures);
    }

    private static bool IsJson(byte[] bytes)
    {
        var lenient = new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
        var prefixLength = SchemaPrefix.LengthIn(bytes);
        return Record.Exception(() => JsonElement.Parse(bytes.AsSpan(prefixLength), lenient)) is null;
    }
}
