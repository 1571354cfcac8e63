using System.Globalization;

namespace RxPrivacy.Worker.Formatting;

/// <summary>Lays out rows of text in columns, for people.</summary>
/// <param name="textColumns">How many leading columns hold words, and are aligned left. The rest hold numbers.</param>
internal sealed class TextTable(int textColumns)
{
    private readonly List<string[]> _rows = [];

    /// <summary>Three significant digits, with no exponent for sizes that people read.</summary>
    public static string Number(double value) => Math.Abs(value) switch
    {
        double.NaN => "-",
        0 => "0",
        < 1e-4 or >= 1e15 => value.ToString("0.##e0", CultureInfo.InvariantCulture),
        >= 100 => value.ToString("N0", CultureInfo.InvariantCulture),
        _ => value.ToString("G3", CultureInfo.InvariantCulture),
    };

    public static string Percent(double part) => double.IsNaN(part) ? "-" : part.ToString("0.####%", CultureInfo.InvariantCulture);

    public static string Count(long count, string noun) => string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    public void Add(params string[] cells) => _rows.Add(cells);

    public void WriteTo(TextWriter output, string indent = "")
    {
        var widths = Enumerable.Range(0, _rows.Max(row => row.Length)).Select(column => _rows.Max(row => row.ElementAtOrDefault(column)?.Length ?? 0)).ToArray();
        foreach (var row in _rows)
            output.WriteLine((indent + string.Join("  ", row.Select((cell, column) => column < textColumns ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column])))).TrimEnd());
    }
}
