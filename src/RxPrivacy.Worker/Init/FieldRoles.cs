using System.Text.Json;
using System.Text.RegularExpressions;
using RxPrivacy.Worker.Files.Names;

namespace RxPrivacy.Worker.Init;

/// <summary>A guess at what a sample's fields are for, from their names and from the shapes of their values.</summary>
/// <param name="Time">The field with the event's time, or a date's and a time of day's, or none.</param>
/// <param name="User">The field that says whose event it is.</param>
/// <param name="Value">A field to sum.</param>
/// <param name="Key">A field to count by.</param>
internal sealed partial record FieldRoles(IReadOnlyList<string> Time, string? User, string? Value, string? Key)
{
    private const string People = "user|customer|person|member|visitor|patient|player|subscriber|student|employee|buyer"
        + "|actor|kunden?|benutzer|nutzer|cliente|usuario|utilisateur";

    private const string StandIns = "account|client|distinct|anonymous|device";

    public static FieldRoles Guess(IReadOnlyList<string> fields, FieldShapes shapes)
    {
        var time = TimeFields(fields, shapes);
        var left = fields.Except(time).Where(field => shapes[field] is not (Shape.Instant or Shape.Date or Shape.Clock)).ToList();

        // A field that has had no value is seldom filled, as is the user of most web logs.
        var people = left.Where(field => RankAsUser(field) > 0 && shapes[field] != Shape.Flag && !IsNamedAsFlag(field));
        var user = people.MaxBy(field => (shapes[field] != Shape.Unknown, !IsNamedAsStaff(field), RankAsUser(field)));
        left.RemoveAll(field => field == user);
        var value = left.Find(field => ValueName().IsMatch(Words(field)) && shapes[field] != Shape.Other);
        var key = left.Find(field => KeyName().IsMatch(Words(field))) ?? left.Find(field => field != value);
        return new(time, user, value, key);
    }

    /// <summary>Whether the field has values, and they can be times.</summary>
    public static bool HoldsTimes(string field, FieldShapes shapes) => shapes[field] switch
    {
        Shape.Instant or Shape.Date => true,
        Shape.TimeNumber => TimeName().IsMatch(Words(field)) || !IdName().IsMatch(Words(field)),
        _ => false,
    };

    private static List<string> TimeFields(IReadOnlyList<string> fields, FieldShapes shapes)
    {
        // Without values to go by, or with times that need a format, the names must do.
        var timed = fields.Where(field => HoldsTimes(field, shapes)).ToList();
        var named = fields.Where(field => TimeName().IsMatch(Words(field)) && !LengthName().IsMatch(Words(field)));
        var candidates = timed.Count > 0 ? timed : [.. named];
        var date = fields.FirstOrDefault(field => Words(field) == "date");
        var best = candidates.MaxBy(field => RankAsTime(field, shapes[field]));
        var isNamedPair = date is not null
            && best is not null
            && Words(best) is "date" or "time"
            && shapes[best] != Shape.Instant;
        if (isNamedPair && fields.FirstOrDefault(field => Words(field) == "time" && !timed.Contains(field)) is { } namedClock)
            return [date!, namedClock];
        if (best is null)
            return [];

        var clocks = fields.Where(field => shapes[field] == Shape.Clock && !LengthName().IsMatch(Words(field)));
        var clock = clocks.MaxBy(field => Words(field).Split(' ').Intersect(Words(best).Split(' ')).Count());
        return clock is not null && shapes[best] != Shape.Instant ? [best, clock] : [best];
    }

    // Of equals, the first wins.
    private static (bool IsOfEvent, bool IsLikely, bool HasClock, bool IsPlainlyNamed) RankAsTime(string field, Shape shape)
    {
        var words = Words(field);
        var isLikely = shape != Shape.TimeNumber || TimeName().IsMatch(words);
        var hasClock = shape switch
        {
            Shape.Unknown => words.Contains("time", StringComparison.Ordinal),

            // 20240131 has the same shape as an epoch, so the name must tell them apart.
            Shape.TimeNumber => !DayName().IsMatch(words),
            _ => shape != Shape.Date,
        };
        return (!OtherTimeName().IsMatch(words), isLikely, hasClock, EventTimeName().IsMatch(words));
    }

    private static bool IsNamedAsFlag(string field) => FlagName().IsMatch(Words(field));

    private static bool IsNamedAsStaff(string field) => StaffName().IsMatch(Words(field));

    // 0 for a field that names no one.
    private static int RankAsUser(string field)
    {
        Regex[] bestLast = [AddressName(), StandInId(), LoginName(), PersonId()];
        return Array.FindLastIndex(bestLast, name => name.IsMatch(Words(field))) + 1;
    }

    // "order.createdAt" and "Order Created_At" both become "order created at".
    private static string Words(string field)
    {
        var snakeCase = JsonNamingPolicy.SnakeCaseLower.ConvertName(field);
        return string.Join(' ', Word().Matches(snakeCase).Select(word => word.Value));
    }

    [GeneratedRegex(@"[\p{L}\p{N}]+")]
    private static partial Regex Word();

    [GeneratedRegex(@"\b(time|timestamp|datetime|date|ts|when|day|created|epoch)\b| at$")]
    private static partial Regex TimeName();

    [GeneratedRegex(@"^(event )?(time|timestamp|datetime|date|ts|when)$|\boccurred\b")]
    private static partial Regex EventTimeName();

    [GeneratedRegex(@"\b(date|day)$")]
    private static partial Regex DayName();

    // Times of something else than the event: of the person, of a later step, or of the export.
    [GeneratedRegex(@"\b(birth|born|dob|first|last|since|sign ?up|joined|regist|updat|modif|expir|due|ingest|load|export|delet"
        + $@"|sync|cancel|ship|deliver|({People}|account) )")]
    private static partial Regex OtherTimeName();

    [GeneratedRegex(@"\b(response|elapsed|taken|duration|wait|spent|processing|load|zone|ms)\b")]
    private static partial Regex LengthName();

    [GeneratedRegex(@"id$|\b(number|no|phone|key|code|user|bytes|size|amount)\b")]
    private static partial Regex IdName();

    [GeneratedRegex($@"\b({People})( ?(id|uuid|guid|key|number|no|nummer|nr|hash|ref))?( oid)?$|\buid$")]
    private static partial Regex PersonId();

    [GeneratedRegex($@"\b({People}) ?(name|pseudo id)$|\b(e ?mail|login)$")]
    private static partial Regex LoginName();

    [GeneratedRegex($@"\b({StandIns}) ?(id|uuid|key|number|no)$|^(account|client)$")]
    private static partial Regex StandInId();

    [GeneratedRegex(@"^(is|has|was|new|returning)\b(?!.*id$)")]
    private static partial Regex FlagName();

    // Whoever handled the record, and not the one whom it is about.
    [GeneratedRegex(@"\b(by|admin|agent|assign\w*|approv\w*|modif\w*|updat\w*|referr\w*)\b")]
    private static partial Regex StaffName();

    [GeneratedRegex(@"^((c|client|remote) )?(ip|ip address|addr)$")]
    private static partial Regex AddressName();

    [GeneratedRegex(@"\b(amount|total|price|value|cost|rating|score|quantity|duration|minutes|seconds|size|bytes|count)\b")]
    private static partial Regex ValueName();

    [GeneratedRegex(@"\b(type|kind|category|genre|country|region|status|page|action|event)\b")]
    private static partial Regex KeyName();
}
