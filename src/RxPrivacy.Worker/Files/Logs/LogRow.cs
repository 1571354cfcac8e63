namespace RxPrivacy.Worker.Files.Logs;

/// <summary>
/// One line of a web server's log, split into cells. A line with a tab has tabs between them, and any other has spaces, outside
/// quotes and brackets. An open quote ends with its line.
/// </summary>
/// <param name="isAccessLog">Whether brackets enclose a cell too, and a backslash escapes a quote.</param>
internal sealed class LogRow(bool isAccessLog)
{
    private const byte Quote = (byte)'"';

    private readonly List<Range> _cells = [];

    public int Count => _cells.Count;

    /// <summary>The first cell that was in brackets, or -1.</summary>
    public int FirstInBrackets { get; private set; }

    /// <summary>Where a cell lies in the line, without its quotes. One that the line lacks is empty.</summary>
    public Range this[int cell] => cell < Count ? _cells[cell] : default;

    public void Split(ReadOnlySpan<byte> line)
    {
        _cells.Clear();
        FirstInBrackets = -1;
        if (!isAccessLog && line.Contains((byte)'\t'))
        {
            foreach (var cell in line.Split((byte)'\t'))
                _cells.Add(line[cell] is [Quote, .., Quote] ? (cell.Start.Value + 1)..(cell.End.Value - 1) : cell);

            return;
        }

        for (var at = 0; at < line.Length;)
            at = line[at] == ' ' ? at + 1 : TakeCell(line, at);
    }

    private static int IndexOrEnd(ReadOnlySpan<byte> line, int from, byte mark) =>
        line[from..].IndexOf(mark) is >= 0 and var distance ? from + distance : line.Length;

    // Returns the place after the cell.
    private int TakeCell(ReadOnlySpan<byte> line, int at)
    {
        var isInBrackets = isAccessLog && line[at] == '[';
        if (isInBrackets && FirstInBrackets < 0)
            FirstInBrackets = Count;

        var start = isInBrackets || line[at] == Quote ? at + 1 : at;
        var end = line[at] == Quote ? ClosingQuote(line, start) : IndexOrEnd(line, start, isInBrackets ? (byte)']' : (byte)' ');
        _cells.Add(start..end);
        return end + 1;
    }

    // An access log writes a quote in a cell as \", and an extended log as two.
    private int ClosingQuote(ReadOnlySpan<byte> line, int at)
    {
        for (; at < line.Length; at++)
        {
            var isEscape = isAccessLog ? line[at] == '\\' : line[at..] is [Quote, Quote, ..];
            if (isEscape)
                at++;
            else if (line[at] == Quote)
                return at;
        }

        return line.Length;
    }
}
