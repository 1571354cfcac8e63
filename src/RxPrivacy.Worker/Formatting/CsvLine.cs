using System.Globalization;
using System.Text;

namespace RxPrivacy.Worker.Formatting;

/// <summary>Writes rows of CSV that are safe to open in a spreadsheet.</summary>
internal static class CsvLine
{
    /// <summary>Writes one row. A string stays text, and a number that is not finite leaves its cell empty.</summary>
    public static void Write(TextWriter output, params ReadOnlySpan<object?> cells)
    {
        for (var i = 0; i < cells.Length; i++)
        {
            output.Write(i == 0 ? "" : ",");
            output.Write(cells[i] switch
            {
                string text => Quoted(text),
                double number when !double.IsFinite(number) => "",
                bool flag => flag ? "true" : "false",
                var other => Convert.ToString(other, CultureInfo.InvariantCulture),
            });
        }

        output.Write('\n');
    }

    // An apostrophe before a formula's first character makes a spreadsheet show it. One that splits rows at semicolons or tabs
    // sees a cell begin after each of those too. Text that begins with an apostrophe gets a second, so that no two keys merge.
    private static string Quoted(string text)
    {
        var safe = new StringBuilder(text.Length + 2);
        var beginsCell = true;
        foreach (var c in text)
        {
            if (beginsCell && c is '=' or '+' or '-' or '@' or '\'' or '＝' or '＋' or '－' or '＠')
                safe.Append('\'');

            safe.Append(c, repeatCount: c == '"' ? 2 : 1);
            var mayEndCell = c is ';' or '\t' or '\r' or '\n';
            var mayLeadCell = c == '"' || char.IsWhiteSpace(c);
            beginsCell = mayEndCell || (beginsCell && mayLeadCell);
        }

        var needsQuotes = text.Any(c => c is ',' or '"' or ';' or < ' ');
        return needsQuotes ? $"\"{safe}\"" : safe.ToString();
    }
}
