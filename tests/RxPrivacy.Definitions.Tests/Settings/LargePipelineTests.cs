using System.Text;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Configuration.Json;
using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Definitions.Tests.Settings;

public sealed class LargePipelineTests
{
    [Fact]
    public void AHostsConfiguration_IsSearchedAFewTimesForEachMetric_AndNeverForAKey()
    {
        var provider = new Counting(StreamOf(Pipeline(metrics: 50, keys: 200)));
        using var configuration = new ConfigurationRoot([provider]);

        var pipeline = PipelineDefinition.From(configuration);

        Assert.Equal(Enumerable.Range(0, 200).Select(i => $"k{i}"), pipeline.Metrics[49].Keys);
        Assert.InRange(provider.Searches, 50, 4 * 50);
    }

    [Fact]
    public void TheIndex_ListsWhatTheUsualProvidersDo()
    {
        const string Json =
            """{ "b": [0,1,2,3,4,5,6,7,8,9,10,11], "A": { "y": null, "x": {}, "z:w": [] }, "c": "text", "": { "": 1 } }""";
        Dictionary<string, string> overrides =
            new() { ["B"] = "one", ["b:20"] = "far", ["a:X:new"] = "2", ["c:0:d"] = "3", ["e:f"] = "4" };
        var usual = new ConfigurationBuilder().AddJsonStream(StreamOf(Json)).AddInMemoryCollection(overrides).Build();
        var indexed = new ConfigurationBuilder().Add(new IndexedJsonSource(StreamOf(Json).ToArray(), overrides)).Build();

        usual["g:h"] = "set later";
        indexed["g:h"] = "set later";

        Assert.Equal(Lines(usual), Lines(indexed), StringComparer.OrdinalIgnoreCase);

        static IEnumerable<string> Lines(IConfiguration settings) =>
            settings.AsEnumerable().Select(pair => $"{pair.Key}={pair.Value}");
    }

    [Fact]
    public void AFile_IsReadUpTo64MiB()
    {
        var path = Path.GetTempFileName();
        try
        {
            File.WriteAllText(path, Pipeline(metrics: 1, keys: 1).PadRight(64 << 20));
            Assert.Single(PipelineFile.Load(path).Metrics);

            File.AppendAllText(path, " ");
            Assert.Contains("larger than 64 MiB", Assert.Throws<SettingException>(() => PipelineFile.Load(path)).Message);
        }
        finally
        {
            File.Delete(path);
        }
    }

    [Fact]
    public void AName_HasUpTo200Characters()
    {
        Assert.Equal(200, PipelineFile.Parse(Pipeline(1, 1, new string('n', 200))).Name.Length);
        var refusal = Assert.Throws<SettingException>(() => PipelineFile.Parse(Pipeline(1, 1, new string('n', 201))));
        Assert.Equal("name", refusal.Setting);
    }

    private static MemoryStream StreamOf(string json) => new(Encoding.UTF8.GetBytes(json));

    private static string Pipeline(int metrics, int keys, string name = "p")
    {
        var listed = string.Join(',', Enumerable.Range(0, keys).Select(i => $"'k{i}'"));
        var all = Enumerable.Range(0, metrics).Select(i => $"{{'name':'m{i}','kind':'histogram','key':'k','keys':[{listed}]}}");
        return $"{{'name':'{name}','epsilon':1,'tick':'1m','metrics':[{string.Join(',', all)}]}}".Replace('\'', '"');
    }

    private sealed class Counting(Stream json) : JsonStreamConfigurationProvider(new() { Stream = json })
    {
        public int Searches { get; private set; }

        public override IEnumerable<string> GetChildKeys(IEnumerable<string> earlierKeys, string parentPath)
        {
            Searches++;
            return base.GetChildKeys(earlierKeys, parentPath);
        }
    }
}
