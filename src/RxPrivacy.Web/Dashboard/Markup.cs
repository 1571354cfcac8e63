using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace RxPrivacy.Web.Dashboard;

/// <summary>
/// A piece of HTML. One is made from an interpolated string, in which every value is escaped unless it is itself
/// <see cref="Markup"/>. So no name or key can become markup by being forgotten.
/// </summary>
[InterpolatedStringHandler]
internal readonly struct Markup(int literalLength, int formattedCount)
{
    private readonly StringBuilder? _html = new(literalLength + (8 * formattedCount));

    public static Markup Empty => default;

    /// <summary>Makes markup of an interpolated string.</summary>
    public static Markup Of(Markup html) => html;

    /// <summary>For HTML that holds nothing from a user.</summary>
    public static Markup Trusted(string html)
    {
        var markup = new Markup(html.Length, 0);
        markup.AppendLiteral(html);
        return markup;
    }

    public void AppendLiteral(string html) => _html?.Append(html);

    public void AppendFormatted(Markup part) => _html?.Append(part._html);

    public void AppendFormatted(IEnumerable<Markup> parts)
    {
        foreach (var part in parts)
            AppendFormatted(part);
    }

    public void AppendFormatted(string? text) => _html?.Append(WebUtility.HtmlEncode(text));

    public void AppendFormatted(IFormattable value, string? format = null) =>
        AppendFormatted(value.ToString(format, CultureInfo.InvariantCulture));

    public override string ToString() => _html?.ToString() ?? "";
}
