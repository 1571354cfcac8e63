using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.RegularExpressions;
using System.Text.Unicode;

namespace RxPrivacy.Worker.Init;

/// <summary>
/// The pipeline file that <c>init</c> writes. It is made from the fields' names alone: bounds, keys or a range taken
/// from the data would be published without noise.
/// </summary>
internal static partial class StarterPipeline
{
    private static readonly JavaScriptEncoder Encoder = JavaScriptEncoder.Create(UnicodeRanges.All);

    public static string Write(string fileName, IReadOnlyList<string> fields)
    {
        var time = TimeFields(fields);
        var user = fields.Except(time).FirstOrDefault(field => UserName().IsMatch(Words(field)));
        var others = fields.Except([.. time, user]).OfType<string>().ToList();
        var value = others.Find(field => ValueName().IsMatch(Words(field)));
        var key = others.Find(field => KeyName().IsMatch(Words(field))) ?? others.Find(field => field != value);
        var name = NotInTopic().Replace(fileName.Split('.')[0], "-").Trim('-');
        return $$"""
            // A starter pipeline. Replace each null that you keep with what you know without looking at the data:
            // a range, a bound or a key copied from private events gives those events away.
            // The sample's fields:
            {{string.Join('\n', fields.Chunk(6).Select(row => $"//   {string.Join(", ", row.Select(Quote))}"))}}
            {
              "name": {{Quote(name is { Length: > 0 and <= 200 } ? name : "events")}},

              // The whole privacy budget, shared by the metrics. Smaller is more private, and noisier.
              "epsilon": 1.0,

              // How often to release: 500ms, 30s, 5m, 1h, 7d.
              "tick": "1h",

              // The time range, as in "2024-01-01T00:00:00Z". replay needs both, and ignores events outside it.
              "start": null,
              "end": null,

              "input": {
                // The field with the event's time, or a date's and a time of day's in a list. Check this guess.
                "time": {{(time.Count == 2 ? $"[{Quote(time[0])}, {Quote(time[1])}]" : Quote(time.FirstOrDefault()))}},
                // "timeFormat": "dd/MM/yyyy HH:mm",  // for dates such as 01/02/2024
                // "timeZone": "Europe/Paris",        // for times without an offset; UTC unless given
              },

              // Without this, single events are protected. With it, all of a person's events in each period are.
              // "user": { "field": {{Quote(user)}}, "maxEvents": null, "per": "1d" },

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

    private static List<string> TimeFields(IReadOnlyList<string> fields)
    {
        var (date, clock) = (fields.FirstOrDefault(field => Words(field) == "date"), fields.FirstOrDefault(field => Words(field) == "time"));
        return date is not null && clock is not null ? [date, clock] : [.. fields.Where(field => TimeName().IsMatch(Words(field))).OrderBy(field => !Words(field).Contains("time", StringComparison.Ordinal)).Take(1)];
    }

    // "order.createdAt" and "Order Created_At" both become "order created at".
    private static string Words(string field) => JsonNamingPolicy.SnakeCaseLower.ConvertName(field).Replace('_', ' ').Replace('.', ' ').Trim();

    private static string Quote(string? text) => text is null ? "null" : $"\"{Encoder.Encode(text)}\"";

    [GeneratedRegex(@"\b(time|timestamp|datetime|date|ts|when|day|created)\b| at$")]
    private static partial Regex TimeName();

    [GeneratedRegex(@"\b(user|customer|person|account|member|visitor|patient|client|uid)(id)?\b")]
    private static partial Regex UserName();

    [GeneratedRegex(@"\b(amount|total|price|value|cost|rating|score|quantity|duration|minutes|seconds|size|count)\b")]
    private static partial Regex ValueName();

    [GeneratedRegex(@"\b(type|kind|category|genre|country|region|status|page|action|event)\b")]
    private static partial Regex KeyName();

    [GeneratedRegex("[^A-Za-z0-9_-]+")]
    private static partial Regex NotInTopic();
}
