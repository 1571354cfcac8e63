using System.Globalization;

namespace RxPrivacy.Specs;

/// <summary>
/// Names a selected cell of a grouped metric by one text, made of its group's texts and then its key. Different cells get
/// different names, which sort as their parts do. Stored state holds these names, so their form never changes.
/// </summary>
internal static class CellText
{
    private const string Separator = "\0";
    private const string Escape = "\u0001";
    private const string EscapedSeparator = "\u0001\u0002";
    private const string EscapedEscape = "\u0001\u0003";

    /// <summary>The name of a single text.</summary>
    public static string Of(string text) => text
        .Replace(Escape, EscapedEscape, StringComparison.Ordinal)
        .Replace(Separator, EscapedSeparator, StringComparison.Ordinal);

    /// <summary>The name of a listed group, which sorts by its place.</summary>
    public static string Of(int place) => place.ToString("D7", CultureInfo.InvariantCulture);

    /// <summary>A name, if there is one so far, with one more text at its end.</summary>
    public static string Append(string? name, string text) => name is null ? Of(text) : name + Separator + Of(text);

    /// <summary>The texts that a name was made of.</summary>
    public static string[] Split(string name) => Array.ConvertAll(name.Split(Separator), Unescaped);

    /// <summary>The longest name of some texts, none of which is longer than a length.</summary>
    public static int Longest(int texts, int length) => texts * ((length * EscapedEscape.Length) + Separator.Length);

    private static string Unescaped(string part) => part
        .Replace(EscapedSeparator, Separator, StringComparison.Ordinal)
        .Replace(EscapedEscape, Escape, StringComparison.Ordinal);
}
