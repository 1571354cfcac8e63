using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Files.Checks;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>Picks the reader for a file.</summary>
internal static class RowReaders
{
    private const string NotJson = "the file is named as JSON, but does not begin as JSON. If it is a table, rename it.";

    public static IRowReader Open(TextSource text, FieldSet fields, InputSettings input, EventProbe probe)
    {
        var firstLine = text.SkipBlankLines() + 1;

        // With named columns there is no header to show that a file is delimited, so no row's content may say otherwise.
        if (input.Columns.Count > 0 && !FileFormats.IsNamedJson(text.Name))
            return new CsvRowReader(text, firstLine, fields, input, probe);

        var format = text.Buffered.IsEmpty ? FileFormat.JsonLines : FileFormats.Of(text);
        return format switch
        {
            FileFormat.JsonValues => new JsonValuesReader(text, firstLine, fields),
            FileFormat.JsonLines => new JsonLinesReader(text, firstLine, fields, input.Quotes),
            _ when input.Columns.Count == 0 => new CsvRowReader(text, firstLine, fields, input, probe),
            _ => throw new InputException(text.Name, firstLine, NotJson),
        };
    }
}
