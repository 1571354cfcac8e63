using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Worker.Tests.Commands;

public sealed class SchemaCommandTests
{
    private const string Everything = """
        {"$schema":"pipeline.schema.json","name":"p","epsilon":1,"delta":1e-6,"tick":"1h","start":"2024-01-01","end":"2024-02-01",
         "grace":"0s","confidence":0.9,"state":{"postgres":"Host=h"},
         "input":{"time":["d","t"],"timeFormat":"dd/MM/yyyy","timeZone":"+02:00","decimalMark":",","binaryIntegers":["$key"],
          "columns":["d","t"],"quotes":"trusted","records":"data"},
         "user":{"field":"u","maxEvents":3,"per":"1d"},"cluster":{"topic":"c","secret":"s"},
         "kafka":{"bootstrapServers":"b:1","input":["a","b"],"output":"o","client":{"linger.ms":5},
          "schemaRegistry":"http://registry.invalid"},
         "metrics":[
          {"name":"a","kind":"histogram","key":"k","keys":["x",1],"top":1,"value":"v","min":0,"max":1,
           "share":"1/3","halfLife":"1.5h"},
          {"name":"b","kind":"quantiles","value":"v","min":0,"max":1,"ranks":[0.5],"resolution":10,"windows":["1h","1d"],
           "scale":"linear","by":["g","h"],"groups":[["x"],[1,2]],"nonNegative":true},
          {"name":"e","kind":"histogram","key":"k","bins":[18,30],"by":"g","minUsers":5,
           "cap":{"maxEvents":2,"maxPerKey":1,"maxKeys":2,"maxTotal":2},
           "where":[{"field":"f","notEquals":1},{"field":"f","notIn":[2]},{"field":"f","startsWith":"/"},
            {"field":"f","exists":false}]},
          {"name":"c","kind":"count","polynomial":1.2,"mechanism":"dyadic","beta":0.25,
           "where":[{"field":"f","equals":true},{"field":"f","in":[1]},{"field":"f","atLeast":1,"atMost":2}]},
          {"name":"f","kind":"count","since":"month"},
          {"name":"d","kind":"distinct","key":"k","window":"7d"}]}
        """;

    private static readonly string Text = CommandRig.Run("schema").Out;
    private static readonly JsonSchema Schema = JsonSchema.FromText(Text);

    [Fact]
    public void Schema_NamesExactlyTheSettings()
    {
        var root = JsonNode.Parse(Text);
        var sections = root["properties"];
        var metric = root["$defs"]["metric"];
        (JsonNode Node, IReadOnlyList<string> Names)[] pairs =
        [
            (root, SettingNames.Pipeline),
            (sections["input"], SettingNames.Input),
            (sections["user"], SettingNames.User),
            (sections["kafka"], SettingNames.Kafka),
            (sections["state"], SettingNames.State),
            (sections["cluster"], SettingNames.Cluster),
            (metric, SettingNames.Metric),
            (metric["properties"]["cap"], SettingNames.Cap),
            (root["$defs"]["condition"], SettingNames.Condition),
        ];

        Assert.All(pairs, pair =>
        {
            var properties = pair.Node["properties"].AsObject();
            Assert.Equal(pair.Names.Order(), properties.Select(property => property.Key).Order());
        });
        Assert.Equal(SettingNames.Kinds, metric["properties"]["kind"]["enum"].AsArray().GetValues<string>());
        Assert.All(pairs.SelectMany(pair => pair.Names), name => Assert.Contains($"\"{name}\":", Everything));
    }

    [Theory]
    [InlineData("\"p\"", "\"q\"", true)]
    [InlineData("\"distinct\"", "\"firstSeen\"", true)]
    [InlineData("\"trusted\"", "false", true)]
    [InlineData("\"trusted\"", "\"never\"", false)]
    [InlineData("\"columns\":[\"d\",\"t\"]", "\"columns\":[]", false)]
    [InlineData("\"epsilon\":1", "\"epsilon\":0", false)]
    [InlineData("\"grace\"", "\"grease\"", false)]
    [InlineData("\"tick\":\"1h\"", "\"tick\":\"1 hour\"", false)]
    [InlineData("\"maxEvents\":3,", "", false)]
    [InlineData("\"histogram\"", "\"sum\"", false)]
    [InlineData("\"min\":0,", "", false)]
    [InlineData("\"ranks\":[0.5],", "", false)]
    [InlineData("\"window\":\"7d\"", "\"halfLife\":\"7d\"", false)]
    [InlineData("\"polynomial\":1.2", "\"polynomial\":1.2,\"window\":\"1h\"", false)]
    [InlineData("\"in\":[1]", "\"in\":[1],\"equals\":1", false)]
    [InlineData("\"exists\":false", "\"exists\":false,\"notIn\":[1]", false)]
    [InlineData("\"exists\":false", "\"exists\":\"maybe\"", false)]
    [InlineData("\"by\":[\"g\",\"h\"],", "", false)]
    [InlineData("\"by\":\"g\",\"minUsers\":5", "\"by\":\"g\",\"groups\":[\"x\",2]", true)]
    [InlineData("\"bins\":[18,30]", "\"bins\":[18,30],\"keys\":[1]", false)]
    [InlineData("\"minUsers\":5", "\"scale\":\"log\"", false)]
    [InlineData("\"maxPerKey\":1", "\"maxPerKey\":0", false)]
    public void SchemaAndReader_Agree(string good, string changed, bool isValid)
    {
        var json = Everything.Replace(good, changed);

        Assert.Equal(isValid, Schema.Evaluate(JsonElement.Parse(json)).IsValid);
        Assert.Equal(isValid, Record.Exception(() => PipelineFile.Parse(json)) is null);
    }
}
