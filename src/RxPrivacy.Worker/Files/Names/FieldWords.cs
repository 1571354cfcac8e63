using System.Collections.Frozen;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files.Names;

/// <summary>
/// Tells a field's name from a value by its wording. Names go into messages and into the file that <c>init</c> writes, where
/// a value must never be, so doubt counts against a text. Nothing here bears on how events are read.
/// </summary>
internal static partial class FieldWords
{
    private const int LongestName = 80;
    private const int MostWords = 4;
    private const int MostDigits = 4;

    // Words for what is written with digits: times, amounts and ids.
    private static readonly FrozenSet<string> Measures = SetOf("""
        time timestamp datetime date ts epoch when created updated placed ordered started ended occurred received sent
        id uid userid amount total price value cost rating score quantity qty duration minutes seconds size count age
        zeit zeitstempel zeitpunkt uhrzeit datum betrag preis wert menge heure horodatage montant prix valeur
        fecha hora importe precio valor data ora importo prezzo tijd bedrag tid czas kwota tarih
        время дата сумма 时间 日期 金额 時間 日時 日付 金額 시간 날짜
        """);

    // The other words that are usual in names.
    private static readonly FrozenSet<string> Others = SetOf("""
        at on of in day start end user customer person account member visitor patient client session device order item
        product type kind category genre country region city status page path url action event name key title text message
        level source method code currency email ip properties context payload meta metadata oid
        events records results items rows hits logs log entries messages batch response body list orders transactions
        """);

    // What a row may say where it has no time or number: "no date", "time unknown".
    private static readonly FrozenSet<string> Negations = SetOf("no not none null unknown missing invalid bad without n na tbd");

    /// <summary>Whether the text is written as a number or a time is.</summary>
    public static bool IsNumberOrTime(string text)
    {
        var digits = text.Count(char.IsDigit);
        if (digits == 0)
            return false;

        var isMostlyDigits = digits >= text.Count(char.IsLetter);
        if (isMostlyDigits && !char.IsLetter(text[0]))
            return true;

        var times = new TimeReader(null, TimeZoneInfo.Utc);
        var status = times.Read(Encoding.UTF8.GetBytes(text), out _);
        return status is ValueStatus.Read or ValueStatus.Ambiguous || Clock().IsMatch(text);
    }

    /// <summary>Whether the text is short, and is no number, time, address, path or long id.</summary>
    public static bool MayBeName(string text) =>
        text.Length is > 0 and <= LongestName
        && text.Count(char.IsDigit) <= MostDigits
        && !IsNumberOrTime(text)
        && !AddressOrPath().IsMatch(text);

    /// <summary>Whether the text is a usual name for a time, an amount or an id.</summary>
    public static bool NamesMeasure(string text)
    {
        if (!MayBeName(text))
            return false;

        var words = Words(text);
        if (words.Length > MostWords || words.Any(Negations.Contains))
            return false;

        var namesInstant = words is [_, .., "at"];
        return namesInstant || words.Any(Measures.Contains);
    }

    /// <summary>Whether the text is made of the usual words of names alone, so that it says nothing of anyone.</summary>
    public static bool IsUsual(string text) =>
        MayBeName(text)
        && !text.Any(char.IsDigit)
        && Words(text) is { Length: > 0 } words
        && words.All(word => Measures.Contains(word) || Others.Contains(word));

    /// <summary>Ends a sentence such as "the header has ...", with the nearest of the names that may be shown.</summary>
    public static string ExplainLack(Field field, IEnumerable<string> names)
    {
        var lack = $"no field \"{field.Name}\", which {field.Setting} names.";
        return Spelling.Nearest(field.Name, names) is { } nearest ? $"{lack} The nearest is \"{Printable(nearest)}\"." : lack;
    }

    private static string Printable(string name) =>
        string.Concat(name.Take(LongestName).Select(c => char.IsControl(c) ? ' ' : c));

    // "createdAt" and "Created_At" both become "created" and "at".
    private static string[] Words(string text)
    {
        var snakeCase = JsonNamingPolicy.SnakeCaseLower.ConvertName(text);
        return [.. Letters().Matches(snakeCase).Select(word => word.Value)];
    }

    private static FrozenSet<string> SetOf(string words) => words.Split().Where(word => word.Length > 0).ToFrozenSet();

    [GeneratedRegex(@"\p{L}+")]
    private static partial Regex Letters();

    [GeneratedRegex(@"\d:\d\d")]
    private static partial Regex Clock();

    [GeneratedRegex(@"\S@|://|^/|\\")]
    private static partial Regex AddressOrPath();
}
