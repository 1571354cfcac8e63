using RxPrivacy.Definitions.Fields;
using RxPrivacy.Worker.Files.Csv;
using RxPrivacy.Worker.Files.Logs;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Checks;

/// <summary>
/// A log is known by its first lines. So one record above them could have it read as a table, and every line passed over.
/// This refuses a table with a line that would have made it a log from which the pipeline's fields can be read.
/// </summary>
/// <param name="file">The file's name.</param>
/// <param name="fields">The pipeline's fields.</param>
/// <param name="hasStatedColumns">
/// Whether <c>input.columns</c> is given. It names an access log's cells, and overrules #Fields.
/// </param>
internal sealed class LogSigns(string file, IReadOnlyList<Field> fields, bool hasStatedColumns)
{
    private readonly bool _fitsAccessLog = hasStatedColumns || Fits(AccessColumns.Names, fields);

    public void Check(CsvHead head)
    {
        foreach (var line in head.Lines)
            Check(line.Text, line.Number);
    }

    public void Check(ReadOnlySpan<byte> line, long number)
    {
        var isFields = !hasStatedColumns && LogMarks.FieldsIn(line) is { } names && Fits(names, fields);
        if (isFields || (_fitsAccessLog && LogMarks.IsAccessLine(line)))
        {
            const string Problem = "this line is from a web server's log, but the file does not begin as one. "
                + "A log begins with two lines of requests, or with directives up to #Fields. Remove the other lines.";
            throw new InputException(file, number, Problem);
        }
    }

    private static bool Fits(IReadOnlyList<string> names, IReadOnlyList<Field> fields) =>
        !new ColumnMap(names, fields).Lacking.Any();
}
