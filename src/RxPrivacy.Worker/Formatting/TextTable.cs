namespace RxPrivacy.Worker.Formatting;

/// <summary>Lays out rows of text in columns, for people.</summary>
/// <param name="textColumns">How many leading columns hold words, and are aligned left. The rest hold numbers.</param>
internal sealed class TextTable(int textColumns)
{
    private readonly List<string[]> _rows = [];

    public void Add(params string[] cells) => _rows.Add(cells);

    public void WriteTo(TextWriter output)
    {
        var columns = _rows.Max(row => row.Length);
        var widths = Enumerable.Range(0, columns).Select(WidthOf).ToArray();
        foreach (var row in _rows)
        {
            var cells = row.Select((cell, column) => Align(cell, column, widths[column]));
            output.WriteLine(string.Join("  ", cells).TrimEnd());
        }
    }

    private int WidthOf(int column) => _rows.Max(row => row.ElementAtOrDefault(column)?.Length ?? 0);

    private string Align(string cell, int column, int width) => column < textColumns ? cell.PadRight(width) : cell.PadLeft(width);
}
