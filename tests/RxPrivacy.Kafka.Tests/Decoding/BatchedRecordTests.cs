using System.Text;
using System.Text.Json.Nodes;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Kafka.Decoding;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Decoding;

/// <summary>Several events in one record, under <c>input.records</c>.</summary>
public sealed class BatchedRecordTests
{
    private const string Sum =
        "'user':{'field':'$key','maxEvents':9},'metrics':[{'name':'s','kind':'sum','value':'v','min':0,'max':9}]";

    [Theory]
    [InlineData("batch", "{'batch':[{'t':1,'v':1},{'t':1},{'v':9},{'t':1,'v':2}]}", "1 - 2", "missing_time missing_field")]
    [InlineData("$", "[{'t':1,'v':1},{'t':1,'v':NaN}]", "1 -", "missing_field")]
    [InlineData("$", "{'t':1,'v':1}\n{'t':1,'v':2}{'t':1,'v':3}", "1 2 3", "")]
    [InlineData("batch", "{'batch':[]}", "", "")]
    [InlineData("batch", "{'t':1,'v':1}", "", "no_list")]
    [InlineData("batch", "{'batch':[{'t':1,'v':1},{'t':", "", "invalid_json")]
    [InlineData(null, "[{'t':1,'v':1},{'t':1,'v':2}]", "", "several_events")]
    [InlineData(null, "{'t':1,'v':1}{'t':1,'v':2}", "", "several_events")]
    public void Record_GivesTheseValues(string? path, string record, string values, string causes)
    {
        using var rig = RigFor(path);

        Assert.Equal(values, ValuesOf(rig, DecoderRig.Bytes(record)));
        Assert.Equal(causes, string.Join(' ', rig.Causes));
    }

    [Fact]
    public void WrapperWithoutTheSetting_IsRemarkedOn()
    {
        using var rig = RigFor(path: null);

        Assert.Equal("", ValuesOf(rig, DecoderRig.Bytes("{'batch':[{'t':1,'v':1}]}")));
        Assert.Contains("input.records", rig.Decoder.ExplainSilence());
    }

    [Fact]
    public void EventPastALimit_CostsNoOtherItsPlace()
    {
        using var rig = RigFor("$");
        var large = $"{{'t':1,'x':'{new string('x', InputLimits.RecordBytes)}'}}";
        var deep = $"{{'t':1,'x':{new string('[', 999)}{new string(']', 999)}}}";
        var record = $"[{{'t':1,'v':1}},{large},{deep},{{'t':1,'x':'é'}},{{'t':1,'v':2}}]";

        Assert.Equal("1 2", ValuesOf(rig, Encoding.Latin1.GetBytes(record.Replace('\'', '"'))));
        Assert.Equal(["too_large", "too_deep", "invalid_utf8"], rig.Causes);
    }

    // In the cluster a record's events fill several batches' worth, and must stay in one.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Worker_CountsEachEventOnce(bool isCluster)
    {
        using var rig = new Rig(capped: true).AsCluster();
        rig.Settings["input"]["records"] = "events";
        rig.Fed.AddRange(Viewing.Generate(0, 18_000, rig.Timeline.StartOf(0), rig.Timeline.StartOf(12)));
        rig.Produce(rig.Fed.Chunk(3000).Select(Wrapped), partition: 0);

        var reader = isCluster ? rig.Host(12, new() { Role = PipelineRole.Reader }) : null;
        var host = rig.Host(12, new() { Role = isCluster ? PipelineRole.Releaser : PipelineRole.Standalone }).Finish();
        reader?.Finish();

        Assert.Equal((6, 18_000), (host.Pipeline.Counters.RecordsRead, host.Pipeline.Counters.EventsAccepted));
        Assert.Empty(rig.Faults(12));

        static byte[] Wrapped(Viewing[] events)
        {
            var list = new JsonArray([.. events.Select(each => JsonNode.Parse(each.ToJson()))]);
            return Encoding.UTF8.GetBytes(new JsonObject { ["events"] = list }.ToJsonString());
        }
    }

    private static DecoderRig RigFor(string path) =>
        new($"'input':{{'time':'t'{(path is null ? "" : $",'records':'{path}'")}}},{Sum}");

    private static string ValuesOf(DecoderRig rig, byte[] record)
    {
        List<string> values = [];
        for (var isEvent = rig.Decode(record, "u"u8.ToArray()) == DecodeResult.Event; isEvent; isEvent = rig.Decoder.ReadNext())
            values.Add(rig.Offers[0].Present ? $"{rig.Offers[0].Value}" : "-");

        return string.Join(' ', values);
    }
}
