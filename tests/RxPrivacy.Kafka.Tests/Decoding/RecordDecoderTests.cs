using Confluent.Kafka;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Kafka.Decoding;

namespace RxPrivacy.Kafka.Tests.Decoding;

public sealed class RecordDecoderTests
{
    internal const string Shop = """
        'delta':1e-6,'start':'2024-01-01','end':'2025-01-01','user':{'field':'u','maxEvents':1},'metrics':[
          {'name':'all','kind':'count'},
          {'name':'paid','kind':'sum','value':'order.total','min':0,'max':9,'where':[{'field':'paid','equals':true}]},
          {'name':'listed','kind':'histogram','key':'k','keys':['a','Café',7]},
          {'name':'unlisted','kind':'histogram','key':'k'},
          {'name':'items','kind':'distinct','key':'items.1.id'}]
        """;

    internal const string Whole = "{'t':'2024-02-03T04:05:06Z','u':17850,'paid':true,'order':{'x':[1,{}],'total':2.5},"
        + "'k':'Café','items':[{'id':1},{'id':'b'}]}";

    public static TheoryData<byte[], string> BadRecords => new()
    {
        { [], "tombstone" },
        { [.. "{\"k\":\""u8, 0xE9, .. "\"}"u8], "invalid_utf8" },
        { DecoderRig.Bytes($"{{'k':'{new string('x', InputLimits.RecordBytes)}'}}"), "too_large" },
        { DecoderRig.Bytes("{'x':" + new string('[', 100_000)), "too_deep" },
        { DecoderRig.Bytes(Whole[..^1]), "invalid_json" },
        { DecoderRig.Bytes(Whole + Whole), "several_events" },
        { DecoderRig.Bytes("  "), "invalid_json" },
        { DecoderRig.Bytes($"[{Whole}]"), "several_events" },
        { DecoderRig.Bytes("7"), "not_an_object" },
        { [0, 0, 0, 0, 1, 2, 3], "no_registry" },
        { DecoderRig.Bytes("{'u':1,'t':null}"), "missing_time" },
        { DecoderRig.Bytes("{'u':1,'t':'soon'}"), "invalid_time" },
        { DecoderRig.Bytes("{'u':1,'t':'01/02/2024'}"), "ambiguous_time" },
        { DecoderRig.Bytes("{'u':1,'t':'2023-12-31T23:59:59.9999999Z'}"), "before_start" },
        { DecoderRig.Bytes("{'u':1,'t':'2025-01-01'}"), "after_end" },
        { DecoderRig.Bytes("{'u':' ','t':'2024-01-01'}"), "missing_user" },
    };

    [Theory]
    [InlineData(Whole)]
    [InlineData("\uFEFF" + Whole + "\r\n")]
    [InlineData("\0\0\0\0\u0007" + Whole)]
    [InlineData("{'T':1706933106000,'u':'17850.0','Paid':'TRUE','order.total':'2,5',"
        + "' k ':' Cafe\\u0301 ','items':[0,{'ID':'b'}]}")]
    [InlineData("{'U':1,'\\u0074':1706933106,'u':1.785e4,'paid':true,'order':{'total':25e-1},"
        + "'k':'Caf\\u00e9','K':'a','items':[0,{'id':'b'}],}")]
    public void AnySpelling_GivesTheSameEvent(string json)
    {
        using var rig = new DecoderRig(Shop);

        Assert.Equal(DecodeResult.Event, rig.Decode(json));

        Assert.Equal(new DateTime(2024, 2, 3, 4, 5, 6).Ticks, rig.Decoder.Event.Time);
        Assert.Equal(DecoderRig.Hasher.Hash("17850"), rig.Decoder.Event.User);
        Assert.All(rig.Offers, offer => Assert.True(offer.Present));
        Assert.Equal(
            (2.5, 1, "Café", DecoderRig.Hasher.Hash("b")),
            (rig.Offers[1].Value, rig.Offers[2].Bin, rig.Offers[3].Payload, rig.Offers[4].Item));
        Assert.Empty(rig.Rejections.All);
    }

    [Theory]
    [MemberData(nameof(BadRecords), DisableDiscoveryEnumeration = true)]
    public void BadRecord_IsCountedByCauseAndStopsNothing(byte[] value, string cause)
    {
        using var rig = new DecoderRig(Shop);

        Assert.Equal(
            [DecodeResult.Event, DecodeResult.Rejected, DecodeResult.Event],
            [rig.Decode(Whole), rig.Decode(value), rig.Decode(Whole)]);

        Assert.Equal((cause, 1), rig.Rejections.All.Select(rejection => (rejection.Cause.Label(), rejection.Count)).Single());
    }

    [Theory]
    [InlineData("2.5", "'NaN'", "10111", "invalid_number")]
    [InlineData("2.5", "1e999", "10111", "invalid_number")]
    [InlineData("2.5", "'1,234'", "10111", "ambiguous_number")]
    [InlineData("2.5", "{}", "10111", "is_object")]
    [InlineData("'Café'", "null", "11001", "missing_field")]
    [InlineData("'Café'", "'\\ud83d'", "11001", "missing_field")]
    [InlineData("'Café'", "'other'", "11011", "unlisted_key")]
    [InlineData("2.5", "NaN", "10111", "missing_field")]
    [InlineData("2.5", "-Infinity", "10111", "missing_field")]
    [InlineData("'Café'", "'\\' NaN'", "11011", "unlisted_key")]
    [InlineData("true", "false", "10111", null)]
    public void BadField_TouchesOnlyTheMetricsThatNeedIt(string good, string bad, string present, string? cause)
    {
        using var rig = new DecoderRig(Shop);
        rig.Decode(Whole);

        Assert.Equal(DecodeResult.Event, rig.Decode(Whole.Replace(good, bad)));

        Assert.Equal(present, string.Concat(rig.Offers.Select(offer => offer.Present ? 1 : 0)));
        var counted = rig.Rejections.All.Select(rejection => (rejection.Cause.Label(), rejection.Count));
        Assert.Equal(cause is null ? [] : [(cause, 1L)], counted);
    }

    [Fact]
    public void EventThatOffersNothing_StillReachesTheCap()
    {
        using var rig = new DecoderRig(
            "'user':{'field':'u','maxEvents':1},'metrics':[{'name':'m','kind':'sum','value':'v','min':0,'max':1}]");

        Assert.Equal((DecodeResult.Event, false), (rig.Decode("{'t':1,'u':1}"), rig.Offers[0].Present));
    }

    [Theory]
    [InlineData(1024, true)]
    [InlineData(1025, false)]
    public void UnlistedKey_HasALongestLength(int length, bool present)
    {
        using var rig = new DecoderRig(Shop);

        rig.Decode(Whole.Replace("Café", new string('é', length)));

        Assert.Equal((present, present ? 0 : 1), (rig.Offers[3].Present, rig.Rejections[RejectionCause.KeyTooLong]));
    }

    [Theory]
    [InlineData("'equals':9.5", "'9,50'", true)]
    [InlineData("'equals':'007'", "7", false)]
    [InlineData("'equals':'Drama'", "'drama'", false)]
    [InlineData("'in':[1,2]", "2.0", true)]
    [InlineData("'atLeast':1,'atMost':2", "2", true)]
    [InlineData("'atLeast':1,'atMost':2", "'0.99'", false)]
    [InlineData("'atMost':2", "null", false)]
    public void Condition_DecidesWhoTakesPart(string condition, string value, bool holds)
    {
        using var rig = new DecoderRig($"'metrics':[{{'name':'m','kind':'count','where':[{{'field':'f',{condition}}}]}}]");

        rig.Decode($"{{'t':1,'f':{value}}}");

        Assert.Equal(holds, rig.Offers[0].Present);
    }

    [Theory]
    [InlineData("$key", "3137383530", "17850")]
    [InlineData("$key", "22313738353022", "17850")]
    [InlineData("$key", "000045BA", "0x000045ba")]
    [InlineData("$key", "00000000000045BA", "17850", true)]
    [InlineData("$key", "00000001000045BA", "4294985146", true)]
    [InlineData("$key", "31323334", "825373492", true)]
    [InlineData("$headers.who", "000045BA", "17850", true)]
    [InlineData("$key", "FF00FF", "0xff00ff")]
    [InlineData("$key.id", "7B226964223A31373835307D", "17850")]
    [InlineData("$headers.who", "3137383530", "17850")]
    public void KeyAndHeaders_AreFields(string field, string hex, string user, bool isInteger = false)
    {
        var integers = isInteger ? $",'binaryIntegers':['{field}']" : "";
        using var rig = new DecoderRig($"'user':{{'field':'{field}','maxEvents':1}},'input':{{'time':'t'{integers}}}");
        var bytes = Convert.FromHexString(hex);
        var key = rig.Decoder.NeedsKey ? bytes : null;
        Headers headers = rig.Decoder.NeedsHeaders ? [new Header("who", bytes)] : null;

        Assert.Equal(DecodeResult.Event, rig.Decode("{'t':1}", key, headers));

        Assert.Equal(DecoderRig.Hasher.Hash(user), rig.Decoder.Event.User);
        Assert.Equal(DecodeResult.Rejected, rig.Decode("{'t':1}", headers: [new Header("who", null)]));
    }

    [Fact]
    public void NoTimeField_UsesTheRecordsTimestamp()
    {
        using var rig = new DecoderRig("'input':null");

        Assert.Equal(DecodeResult.Event, rig.Decoder.Decode("{}"u8, [], null, 1500));
        Assert.Equal(DateTime.UnixEpoch.AddSeconds(1.5).Ticks, rig.Decoder.Event.Time);
        Assert.Equal(DecodeResult.Rejected, rig.Decoder.Decode("{}"u8, [], null, -1));
        Assert.Equal(DecodeResult.Rejected, rig.Decoder.Decode("{}"u8, [], null, long.MaxValue));
    }

    [Theory]
    [InlineData(null, null, "empty")]
    [InlineData("2024", "2020", "before start")]
    [InlineData("true", "false", "\"where\"")]
    [InlineData("total", "sum", "\"order.total\" is missing")]
    [InlineData("Café", "CAFÉ", "\"keys\"")]
    public void SilentMetric_IsExplained(string? good, string? bad, string cause)
    {
        using var rig = new DecoderRig(Shop);
        if (good is not null)
            rig.Decode(Whole.Replace(good, bad));

        Assert.Contains(cause, rig.Decoder.ExplainSilence());
        rig.Decode(Whole);
        Assert.Null(rig.Decoder.ExplainSilence());
    }

    [Fact]
    public void OrdinaryRecords_AllocateNothing()
    {
        using var rig = new DecoderRig(Shop);
        var value = DecoderRig.Bytes(Whole.Replace("Café", "a"));
        long Allocated()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            for (var i = 0; i < 1000; i++)
                rig.Decode(value);

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // The least of several rounds, because the runtime itself allocates while it compiles.
        Assert.Equal(0, Enumerable.Range(0, 5).Min(_ => Allocated()));
    }
}
