using System.Text;
using System.Text.RegularExpressions;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files;

/// <summary>Words the refusal of a value that has two readings. It gives the value's shape, and never the value.</summary>
internal static partial class Ambiguities
{
    public static string Explain(Field field, RejectionCause cause)
    {
        if (cause == RejectionCause.CannotNormalize)
            return $"the field \"{field.Name}\", or its name, is {cause.Describe()}.";
        if (cause is RejectionCause.MixedMarks or RejectionCause.ShortClock or RejectionCause.DayFraction)
            return $"the field \"{field.Name}\" is {cause.Describe()}.";

        var text = Encoding.UTF8.GetString(KeyText.Trim(field.Text));
        return cause == RejectionCause.AmbiguousNumber ? ExplainNumber(field.Name, text) : ExplainDate(field.Name, text);
    }

    private static string ExplainNumber(string name, string text)
    {
        var mark = text.Contains(',') ? ',' : '.';
        var other = mark == ',' ? '.' : ',';
        return $"the number in \"{name}\" is ambiguous: "
            + $"one written like 1{mark}234 may have a decimal mark or a thousands separator. "
            + $"Set input.decimalMark to \"{mark}\" if it is a little over one, or to \"{other}\" if it is over a thousand.";
    }

    private static string ExplainDate(string name, string text)
    {
        var shape = DateShape().Match(text).Groups;
        var hasCentury = shape["century"].Success;
        var year = hasCentury ? "yyyy" : "yy";
        var orYearFirst = hasCentury ? "" : $", or to {Format("yy", "MM", "dd")} if the year does";
        return $"the date in \"{name}\" is ambiguous. Set input.timeFormat to {Format("dd", "MM", year)} if the day comes first, "
            + $"or to {Format("MM", "dd", year)} if the month does{orYearFirst}.";

        string Format(params string[] parts) => $"\"{string.Join(shape["mark"].Value, parts)}{ClockFormat(shape)}\"";
    }

    private static string ClockFormat(GroupCollection shape)
    {
        if (!shape["minutes"].Success)
            return "";

        var seconds = shape["seconds"].Success ? ":ss" : "";
        return shape["noon"].Success ? $" h:mm{seconds} tt" : $" HH:mm{seconds}";
    }

    [GeneratedRegex(@"\d+(?<mark>[-/.])\d+.\d\d(?<century>\d\d)?(\D+\d+(?<minutes>:\d+)(?<seconds>:\d+)?\s*(?<noon>[AaPp])?)?")]
    private static partial Regex DateShape();
}
