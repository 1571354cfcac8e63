using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Files.Checks;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>Picks the reader for a file.</summary>
internal static class RowReaders
{
    private const string NotJson = "the file is named as JSON, but does not begin as JSON. If it is a table, rename it.";

    public static IRowReader Open(InputFile file, FieldSet fields, InputSettings input, EventProbe probe)
    {
        if (file.IsParquet && input.Records is not null)
            throw new InputException(file.Name, line: 1, "this begins as a Parquet file, and input.records is for JSON.");

        return file.IsParquet ? new ParquetRowReader(file, fields) : Open(file.Text, fields, input, probe);
    }

    private static IRowReader Open(TextSource text, FieldSet fields, InputSettings input, EventProbe probe)
    {
        var firstLine = text.SkipBlankLines() + 1;
        var hasStatedColumns = input.Columns.Count > 0 && !FileFormats.IsNamedJson(text.Name);
        if (input.Records is { } path && !hasStatedColumns)
            return new JsonRecordsReader(text, firstLine, fields, path);

        var format = text.Buffered.IsEmpty ? FileFormat.JsonLines : FileFormats.Of(text);
        if (format == FileFormat.AccessLog)
            return new LogReader(text, firstLine, fields, input);

        // With named columns there is no header to show that a file is delimited, so no one row may say otherwise.
        if (hasStatedColumns)
            return new CsvRowReader(text, firstLine, fields, input, probe);

        return format switch
        {
            FileFormat.JsonValues => new JsonValuesReader(text, firstLine, fields),
            FileFormat.JsonLines => new JsonLinesReader(text, firstLine, fields, input.Quotes),
            _ when input.Columns.Count > 0 => throw new InputException(text.Name, firstLine, NotJson),
            FileFormat.ExtendedLog => new LogReader(text, firstLine, fields, input),
            _ => new CsvRowReader(text, firstLine, fields, input, probe),
        };
    }
}
