using System.Text.Json;
using System.Text.RegularExpressions;

namespace RxPrivacy.Worker.Init;

/// <summary>A guess at what a sample's fields are for, from their names alone.</summary>
/// <param name="Time">The field with the event's time, or a date's and a time of day's, or none.</param>
/// <param name="User">The field that says whose event it is.</param>
/// <param name="Value">A field to sum.</param>
/// <param name="Key">A field to count by.</param>
internal sealed partial record FieldRoles(IReadOnlyList<string> Time, string? User, string? Value, string? Key)
{
    public static FieldRoles Guess(IReadOnlyList<string> fields)
    {
        var time = TimeFields(fields);
        var left = fields.Except(time).ToList();
        var user = FirstLike(UserName(), left);
        left.RemoveAll(field => field == user);
        var value = FirstLike(ValueName(), left);
        var key = FirstLike(KeyName(), left) ?? left.Find(field => field != value);
        return new(time, user, value, key);
    }

    private static List<string> TimeFields(IReadOnlyList<string> fields)
    {
        var date = fields.FirstOrDefault(field => Words(field) == "date");
        var clock = fields.FirstOrDefault(field => Words(field) == "time");
        if (date is not null && clock is not null)
            return [date, clock];

        var candidates = fields.Where(field => TimeName().IsMatch(Words(field))).ToList();
        var saysTime = candidates.Find(field => Words(field).Contains("time", StringComparison.Ordinal));
        var best = saysTime ?? candidates.FirstOrDefault();
        return best is null ? [] : [best];
    }

    private static string? FirstLike(Regex name, List<string> fields) => fields.Find(field => name.IsMatch(Words(field)));

    // "order.createdAt" and "Order Created_At" both become "order created at".
    private static string Words(string field)
    {
        var snakeCase = JsonNamingPolicy.SnakeCaseLower.ConvertName(field);
        return snakeCase.Replace('_', ' ').Replace('.', ' ').Trim();
    }

    [GeneratedRegex(@"\b(time|timestamp|datetime|date|ts|when|day|created)\b| at$")]
    private static partial Regex TimeName();

    [GeneratedRegex(@"\b(user|customer|person|account|member|visitor|patient|client|uid)(id)?\b")]
    private static partial Regex UserName();

    [GeneratedRegex(@"\b(amount|total|price|value|cost|rating|score|quantity|duration|minutes|seconds|size|count)\b")]
    private static partial Regex ValueName();

    [GeneratedRegex(@"\b(type|kind|category|genre|country|region|status|page|action|event)\b")]
    private static partial Regex KeyName();
}
