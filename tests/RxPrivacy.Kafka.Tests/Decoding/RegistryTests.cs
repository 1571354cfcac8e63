using System.Text;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Decoding;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Decoding;

public sealed class RegistryTests : IDisposable
{
    private const string Settings = "'epsilon':1";
    private const string Schema = """{"type":"record","name":"R","fields":[{"name":"t","type":"int"}]}""";

    private static readonly byte[] Event = [0, 0, 0, 0, 1, 2];

    private readonly LoopbackRegistry _registry = new();

    public void Dispose() => _registry.Dispose();

    [Theory]
    [InlineData(40401)]
    [InlineData(40402)]
    [InlineData(42202)]
    public void ReferenceToADeletedSchema_IsOneBadEvent(int errorCode)
    {
        using var rig = DecoderRig.WithRegistry(Settings, _registry.Url);
        _registry.Register(1, Schema);
        _registry.Register(2, Schema, refersTo: "gone");
        _registry.Refuse("/subjects/gone/versions/1", errorCode);

        Assert.Equal(DecodeResult.Rejected, rig.Settle([0, 0, 0, 0, 2, 2]));
        Assert.Equal(DecodeResult.Event, rig.Settle(Event));

        Assert.Equal(["unknown_schema"], rig.Causes);
    }

    [Theory]
    [InlineData(400)]
    [InlineData(404)]
    public void NoRoute_IsOneBadEventForAGuid_AndAWaitForAnId(int status)
    {
        using var rig = DecoderRig.WithRegistry(Settings, _registry.Url);
        _registry.Outage = status;

        Assert.Equal(DecodeResult.Rejected, rig.Settle([.. LoopbackRegistry.GuidPrefix(1), 2]));

        Assert.Contains($"status {status}", ReasonToWait(rig));
        Assert.Equal(["unknown_schema"], rig.Causes);
    }

    [Theory]
    [InlineData("{ not a schema", "AVRO")]
    [InlineData("not a schema", "PROTOBUF")]
    [InlineData("<schema/>", "XML")]
    public void SchemaThatCannotBeParsed_IsRememberedForGood(string schema, string type)
    {
        using var rig = DecoderRig.WithRegistry(Settings, _registry.Url);
        _registry.Register(1, schema, type);

        Assert.Equal(DecodeResult.Rejected, rig.Settle(Event));
        rig.Decoder.ForgetUnknownSchemas();
        _registry.Outage = 503;

        Assert.Equal(DecodeResult.Rejected, rig.Decode(Event));
        Assert.Single(_registry.Requests);
    }

    [Fact]
    public void UnknownSchema_IsNotAskedForWithEveryRecord_YetIsFoundForLaterOnes()
    {
        using var rig = new Rig();
        rig.Settings["kafka"]["schemaRegistry"] = _registry.Url;
        var time = rig.Timeline.StartOf(1).AddSeconds(1);
        byte[] record = [0, 0, 0, 0, 1, .. new Viewing(time, "u", "new", "Drama", 4).ToJson()];
        rig.Produce(Enumerable.Repeat(record, 200), partition: 0);
        var worker = rig.Host(ticksPassed: 0);
        var counters = worker.Pipeline.Counters;
        worker.Until(() => counters.RecordsRead == 200, "the early records");

        // Once for the first record, and once after the first look at the watermarks.
        Assert.InRange(_registry.Requests.Count, 1, 2);

        _registry.Register(1, "{}", "JSON");
        rig.Produce([record], partition: 1);
        rig.Produce([record], partition: 0);
        worker.Clock.Set(rig.Timeline.StartOf(1));
        worker.Until(() => counters.RecordsRead == 202, "the later records");

        Assert.Equal(200, counters.Rejections[RejectionCause.UnknownSchema]);
    }

    [Theory]
    [InlineData("name:word", "", "name:word")]
    [InlineData("n%40me:w%2F%3A%2C%25%C3%A9+", "", "n@me:w/:,%é+")]
    [InlineData("token", "", "token:")]
    [InlineData("name:word", ",'basic.auth.credentials.source':'URL'", "name:word")]
    [InlineData("name:word", ",'basic.auth.user.info':'other:one'", "other:one")]
    public void CredentialsInTheUrl_AreSent(string written, string more, string sent)
    {
        var url = _registry.Url.Replace("//", $"//{written}@");
        using var rig = DecoderRig.WithRegistry(Settings, $"{{'url':'{url},{url}'{more}}}");
        _registry.Register(1, Schema);

        Assert.Equal(DecodeResult.Event, rig.Settle(Event));

        Assert.Equal($"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(sent))}", _registry.LastAuthorization);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(401)]
    public void CredentialsInTheUrl_AreInNoReasonToWait(int outage)
    {
        using var rig = DecoderRig.WithRegistry(Settings, _registry.Url.Replace("//", "//secret:secret@"));
        _registry.Outage = outage;

        Assert.DoesNotContain("secret", ReasonToWait(rig));
    }

    [Theory]
    [InlineData("http://secret:1/secret@HOST")]
    [InlineData("http://secret:secret,secret@HOST")]
    [InlineData("http://secret:1@HOST,http://secret:2@HOST")]
    public void UnclearCredentials_AreRefusedAndNotQuoted(string url)
    {
        var address = url.Replace("HOST", new Uri(_registry.Url).Authority);

        var refusal = Assert.Throws<SettingException>(() => DecoderRig.WithRegistry(Settings, address));

        Assert.DoesNotContain("secret", refusal.ToString());
    }

    private static string ReasonToWait(DecoderRig rig)
    {
        Wait.Until(HasFailed, "a request to fail");
        return rig.Decoder.WaitReason;

        bool HasFailed()
        {
            Assert.Equal(DecodeResult.Retry, rig.Decode(Event));
            return rig.Decoder.WaitReason.Contains("kafka.schemaRegistry");
        }
    }
}
