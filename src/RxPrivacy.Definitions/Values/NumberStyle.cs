namespace RxPrivacy.Definitions.Values;

/// <summary>What is known, beyond the value itself, about a number such as 1,234 or 1.234.</summary>
internal enum NumberStyle
{
    /// <summary>Text in JSON, and files with tabs or pipes: 1.234 has a decimal point, and 1,234 is ambiguous.</summary>
    Json,

    /// <summary>Files with semicolons: 1,234 has a decimal comma, and 1.234 is ambiguous.</summary>
    Semicolons,

    /// <summary>Files with commas, or by setting: the point is the decimal mark, and the comma groups thousands.</summary>
    Point,

    /// <summary>By setting: the comma is the decimal mark, and the point groups thousands.</summary>
    Comma,
}

internal static class NumberStyleExtensions
{
    /// <summary>Whether a lone point or comma before three digits is the decimal mark; null when the style cannot say.</summary>
    public static bool? IsDecimalMark(this NumberStyle style, byte mark)
    {
        var isPoint = mark == '.';
        return style switch
        {
            NumberStyle.Point => isPoint,
            NumberStyle.Comma => !isPoint,
            NumberStyle.Json when isPoint => true,
            NumberStyle.Semicolons when !isPoint => true,
            _ => null,
        };
    }
}
