using System.Text.Json;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Worker.Demo;

/// <summary>The demo's pipeline: five metrics of a streaming service, with ticks of one second and a cap per user.</summary>
internal static class DemoPipeline
{
    public const string InputTopic = "views";
    public const string OutputTopic = "views-private";
    public const int WindowTicks = 5;
    public const int HalfLifeTicks = 3;
    public const int PeriodTicks = 60;

    public static IReadOnlyList<string> Devices { get; } = ["TV", "Phone", "Laptop"];

    /// <summary>The pipeline that starts at the next whole second.</summary>
    /// <param name="now">The time, in UTC.</param>
    /// <param name="broker">The bootstrap address.</param>
    /// <param name="state">A folder for the worker's state.</param>
    /// <param name="ticks">How many ticks to run, or null for no end.</param>
    /// <param name="genres">The keys of the histogram.</param>
    public static PipelineDefinition Create(DateTime now, string broker, string state, int? ticks, IEnumerable<string> genres)
    {
        var wholeSecond = now.AddTicks(-(now.Ticks % TimeSpan.TicksPerSecond));
        var start = wholeSecond.AddSeconds(1);
        var endSetting = ticks is { } count ? $"\"end\": \"{ReleaseRecord.TimeText(start.AddSeconds(count))}\"," : "";
        return PipelineFile.Parse($$"""
            {
              "name": "demo", "epsilon": 1.0, "tick": "1s", "grace": "500ms", "start": "{{ReleaseRecord.TimeText(start)}}",
              {{endSetting}}
              "input": { "time": "time" },
              "user": { "field": "user", "maxEvents": 2, "per": "{{PeriodTicks}}s" },
              "kafka": { "bootstrapServers": "{{broker}}", "input": "{{InputTopic}}", "output": "{{OutputTopic}}" },
              "state": {{JsonSerializer.Serialize(state)}},
              "metrics": [
                { "name": "views", "kind": "count", "window": "{{WindowTicks}}s", "share": 0.15 },
                { "name": "minutes", "kind": "sum", "value": "minutes", "min": 0, "max": 120,
                  "window": "{{WindowTicks}}s", "share": 0.2, "cap": { "maxTotal": 180 } },
                { "name": "viewers", "kind": "distinct", "key": "user", "share": 0.2 },
                { "name": "genres", "kind": "histogram", "key": "genre", "halfLife": "{{HalfLifeTicks}}s", "share": 0.2,
                  "keys": {{JsonSerializer.Serialize(genres)}} },
                { "name": "active", "kind": "distinct", "key": "user", "window": "{{PeriodTicks}}s", "share": 0.25,
                  "by": "device", "groups": {{JsonSerializer.Serialize(Devices)}}, "cap": { "maxKeys": 1 } }
              ]
            }
            """);
    }
}
