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

        var text = Encoding.UTF8.GetString(KeyText.Trim(field.Text));
        if (cause == RejectionCause.AmbiguousNumber)
        {
            var (mark, other) = text.Contains(',') ? (',', '.') : ('.', ',');
            return $"the number in \"{field.Name}\" is ambiguous: one written like 1{mark}234 may have a decimal mark or a thousands separator. "
                + $"Set input.decimalMark to \"{mark}\" if it is a little over one, or to \"{other}\" if it is over a thousand.";
        }

        var shape = Shape().Match(text).Groups;
        var (between, year) = (shape["mark"].Value, shape["century"].Success ? "yyyy" : "yy");
        var clock = !shape["minutes"].Success ? "" : $" {(shape["noon"].Success ? "h" : "HH")}:mm{(shape["seconds"].Success ? ":ss" : "")}{(shape["noon"].Success ? " tt" : "")}";
        string Format(params string[] parts) => $"\"{string.Join(between, parts)}{clock}\"";
        return $"the date in \"{field.Name}\" is ambiguous. Set input.timeFormat to {Format("dd", "MM", year)} if the day comes first, or to {Format("MM", "dd", year)} if the month does"
            + (year == "yy" ? $", or to {Format("yy", "MM", "dd")} if the year does." : ".");
    }

    [GeneratedRegex(@"\d+(?<mark>[-/.])\d+.\d\d(?<century>\d\d)?(\D+\d+(?<minutes>:\d+)(?<seconds>:\d+)?\s*(?<noon>[AaPp])?)?")]
    private static partial Regex Shape();
}
