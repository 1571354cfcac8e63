using System.Text;
using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Definitions.Tests.Settings;

public sealed class PipelineFileTests : IDisposable
{
    private const string Relaxed = """
        // Comments, trailing commas and names in any case.
        { "Name": "p", "EPSILON": 1, "tick": "1h", /* here too */
          "kafka": { "input": ["a", "b"], "output": "c", "client": { "sasl.password": "old", "enable.idempotence": true } },
          "metrics": [ { "name": "m", "Kind": "Histogram", "key": "k", "keys": ["Café",], }, ], }
        """;

    private readonly string _path = Path.GetTempFileName();

    public void Dispose() => File.Delete(_path);

    [Theory]
    [InlineData("utf-8", false)]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", true)]
    [InlineData("latin1", false)]
    public void RelaxedJsonInAnyEncoding_IsRead(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(_path, [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Relaxed)]);

        var pipeline = Load();

        Assert.Equal(["Café"], pipeline.Metrics[0].Keys);
        Assert.Equal(["a", "b"], pipeline.Kafka.Inputs);
        Assert.Equal("true", pipeline.Kafka.Client["enable.idempotence"]);
    }

    [Fact]
    public void Environment_OverridesTheFile()
    {
        File.WriteAllText(_path, Relaxed);

        var pipeline = Load(
            "RXPRIVACY_EPSILON=2",
            "Kafka__BootstrapServers=b:1",
            "RXPRIVACY_KAFKA__INPUT=z",
            "RXPRIVACY_KAFKA__CLIENT__SASL_PASSWORD=new",
            "RXPRIVACY_METRICS__0__WINDOW=2h");

        var servers = pipeline.RequireKafka().BootstrapServers;
        var password = pipeline.Kafka.Client["sasl.password"];
        Assert.Equal((2, "b:1", "new", "window 2h"), (pipeline.Spec.Epsilon, servers, password, pipeline.Metrics[0].DecayName));
        Assert.Equal(["z"], pipeline.Kafka.Inputs);
    }

    [Fact]
    public void UnrelatedVariables_ChangeNothing()
    {
        File.WriteAllText(_path, Relaxed);

        var pipeline = Load(
            "USER=root", "NAME=host", "EPSILON=9", "RXPRIVACY_TEST_KAFKA=b:1", "RXPRIVACY_SERVICE_HOST=h", "RXPRIVACY_PORT=1");

        Assert.Equal(("p", 1, null), (pipeline.Name, pipeline.Spec.Epsilon, pipeline.UserField));
    }

    [Fact]
    public void MisspeltVariable_IsRefused()
    {
        File.WriteAllText(_path, Relaxed);

        Assert.Contains("\"epsilon\"", Assert.Throws<SettingException>(() => Load("RXPRIVACY_EPSILLON=2")).Message);
    }

    [Theory]
    [InlineData("{\n \"name\": \"p\"\n \"tick\": 1 }", "line 3")]
    [InlineData("", "line 1")]
    [InlineData("[]", "one JSON object")]
    [InlineData("{\"epsilon\":1,\"Epsilon\":2}", "each setting once")]
    public void BrokenJson_IsRefusedWithItsPlace(string text, string advice)
    {
        File.WriteAllText(_path, text);

        Assert.Contains(advice, Assert.Throws<SettingException>(() => Load()).Message);
    }

    [Fact]
    public void MissingFile_IsRefused() =>
        Assert.Contains("no such", Assert.Throws<SettingException>(() => PipelineFile.Load(_path + ".absent")).Message);

    private PipelineDefinition Load(params string[] variables)
    {
        var environment = variables.Select(variable => variable.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]);
        return PipelineDefinition.From(PipelineFile.Read(_path, environment));
    }
}
