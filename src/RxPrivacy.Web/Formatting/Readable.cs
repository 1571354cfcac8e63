using System.Globalization;

namespace RxPrivacy.Web.Formatting;

/// <summary>Numbers as people read them, the same in every locale. NaN is a dash.</summary>
internal static class Readable
{
    /// <summary>Three significant digits, with no exponent for sizes that people read.</summary>
    public static string Number(double value) => Math.Abs(value) switch
    {
        double.NaN => "-",
        0 => "0",
        < 1e-4 or >= 1e15 => value.ToString("0.##e0", CultureInfo.InvariantCulture),
        >= 100 => value.ToString("N0", CultureInfo.InvariantCulture),
        _ => value.ToString("G3", CultureInfo.InvariantCulture),
    };

    public static string Percent(double part) =>
        double.IsNaN(part) ? "-" : part.ToString("0.####%", CultureInfo.InvariantCulture);

    /// <summary>As in "1 row" and "4,096 rows".</summary>
    public static string Count(long count, string noun)
    {
        var plural = count == 1 ? "" : "s";
        return string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{plural}");
    }
}
