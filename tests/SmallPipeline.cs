using System.Text.Json;
using System.Text.Json.Nodes;
using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Tests;

/// <summary>Small pipelines, written with single quotes.</summary>
internal static class SmallPipeline
{
    private const string Plain = "{'name':'p','epsilon':1,'tick':'1h','input':{'time':'t'},'metrics':[{'name':'n','kind':'count'}]}";

    /// <summary>A pipeline of one count, with some top-level settings added or replaced.</summary>
    public static PipelineDefinition With(string settings) => PipelineFile.Parse(Json(settings));

    public static string Json(string settings)
    {
        var pipeline = JsonNode.Parse(Plain.Replace('\'', '"')).AsObject();
        foreach (var (name, value) in JsonNode.Parse($"{{{settings}}}".Replace('\'', '"')).AsObject())
            pipeline[name] = value?.DeepClone();

        return JsonSerializer.Serialize(pipeline);
    }
}
