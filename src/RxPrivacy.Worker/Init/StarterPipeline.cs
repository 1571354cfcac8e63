using System.Text.Encodings.Web;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace RxPrivacy.Worker.Init;

/// <summary>
/// The pipeline file that <c>init</c> writes. It holds the fields' names and no value: bounds, keys or a range taken
/// from the data would be published without noise.
/// </summary>
internal static partial class StarterPipeline
{
    private const int FieldsPerLine = 6;
    private const int LongestName = 200;

    private static readonly JavaScriptEncoder Encoder = JavaScriptEncoder.Create(UnicodeRanges.All);

    public static string Write(string fileName, Sample sample)
    {
        var (time, user, value, key) = FieldRoles.Guess(sample.Names, sample.Shapes);
        var fieldLines = sample.Names.Chunk(FieldsPerLine).Select(line => $"//   {string.Join(", ", line.Select(Quote))}");
        return $$"""
            // A starter pipeline. Replace each null that you keep with what you know without looking at the data:
            // a range, a bound or a key copied from private events gives those events away.
            // Leave a min, max or maxEvents that you do not know as null: `rxprivacy suggest` finds it privately.
            // The sample's fields:
            {{string.Join('\n', fieldLines)}}
            {
              "name": {{Quote(PipelineName(fileName))}},

              // The whole privacy budget, shared by the metrics. Smaller is more private, and noisier.
              "epsilon": 1.0,

              // How often to release: 500ms, 30s, 5m, 1h, 7d; or by the calendar: day, week, month.
              "tick": "1h",
              // "timeZone": "Europe/Paris",  // of the calendar, and of times without an offset; UTC unless given

              // The time range, as in "2024-01-01T00:00:00Z". replay needs both, and ignores events outside it.
              "start": null,
              "end": null,

              "input": {
                // The field with the event's time, or a date's and a time of day's in a list. Check this guess.
                "time": {{TimeSetting(time)}},{{RecordsSetting(sample.Records)}}
                // "timeFormat": "dd/MM/yyyy HH:mm",  // for dates such as 01/02/2024
              },

              // Without this, single events are protected. With it, all of a person's events in each period are.
              // "user": { "field": {{Quote(user)}}, "maxEvents": null, "per": "day" },

              "metrics": [
                { "name": "events_1d", "kind": "count", "window": "1d" },
                // { "name": "total_1d", "kind": "sum", "value": {{Quote(value)}}, "min": null, "max": null, "window": "1d" },
                // { "name": "mean_7d", "kind": "mean", "value": {{Quote(value)}}, "min": null, "max": null, "window": "7d" },
                // { "name": "by_key", "kind": "histogram", "key": {{Quote(key)}}, "keys": [], "halfLife": "1d" },
                // { "name": "people_7d", "kind": "distinct", "key": {{Quote(user)}}, "window": "7d" },
              ],

              // For run, from topic to topic:
              // "kafka": { "bootstrapServers": null, "input": null, "output": null },
              // "state": "state",
            }

            """.ReplaceLineEndings("\n");
    }

    // The pipeline's name becomes part of the names of topics.
    private static string PipelineName(string fileName)
    {
        var stem = fileName.Split('.')[0];
        var name = NotInTopic().Replace(stem, "-").Trim('-');
        return name.Length is > 0 and <= LongestName ? name : "events";
    }

    private static string TimeSetting(IReadOnlyList<string> fields) => fields switch
    {
        [var date, var clock] => $"[{Quote(date)}, {Quote(clock)}]",
        [var time] => Quote(time),
        _ => "null",
    };

    private static string RecordsSetting(string? path) =>
        path is null ? "" : $"\n    \"records\": {Quote(path)},  // the list that holds the events";

    private static string Quote(string? text) => text is null ? "null" : $"\"{Encoder.Encode(text)}\"";

    [GeneratedRegex("[^A-Za-z0-9_-]+")]
    private static partial Regex NotInTopic();
}
