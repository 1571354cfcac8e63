using System.Text.Json;
using System.Text.Json.Nodes;
using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Tests;

/// <summary>Small pipelines, written with single quotes.</summary>
internal static class SmallPipeline
{
    private const string Plain =
        "{'name':'p','epsilon':1,'tick':'1h','input':{'time':'t'},'metrics':[{'name':'n','kind':'count'}]}";

    /// <summary>A pipeline of one count, with some top-level settings added or replaced.</summary>
    public static PipelineDefinition With(string settings) => PipelineFile.Parse(Json(settings));

    /// <summary>The same pipeline as the text of a file.</summary>
    public static string Json(string settings)
    {
        var pipeline = ObjectOf(Plain);
        foreach (var (name, value) in ObjectOf("{" + settings + "}"))
            pipeline[name] = value?.DeepClone();

        return JsonSerializer.Serialize(pipeline);
    }

    private static JsonObject ObjectOf(string singleQuoted) => JsonNode.Parse(singleQuoted.Replace('\'', '"')).AsObject();
}
