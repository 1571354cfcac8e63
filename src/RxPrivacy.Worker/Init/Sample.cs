using System.Text;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Files.Csv;
using RxPrivacy.Worker.Files.Logs;
using RxPrivacy.Worker.Files.Names;
using RxPrivacy.Worker.Files.ParquetData;
using RxPrivacy.Worker.Files.Readers;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Init;

/// <summary>The fields of a file for which there is no pipeline yet.</summary>
/// <param name="Names">Those that may be shown.</param>
/// <param name="Withheld">How many more there are, which may be values.</param>
/// <param name="Shapes">What their first values look like.</param>
internal sealed record Sample(IReadOnlyList<string> Names, int Withheld, FieldShapes Shapes)
{
    private const int RowsLookedAt = 20;

    /// <summary>The path of the list that holds the events, if they lie in a wrapper.</summary>
    public string? Records { get; init; }

    public bool HasTimes => Names.Any(name => FieldRoles.HoldsTimes(name, Shapes));

    /// <summary>Reads the start of a file.</summary>
    /// <param name="file">The file.</param>
    /// <param name="isTrusted">Whether the user vouches that the file has a header, or that its keys are all names.</param>
    public static Sample Of(InputFile file, bool isTrusted)
    {
        if (file.IsParquet)
            return OfParquet(file, isTrusted);

        var firstLine = file.Text.SkipBlankLines() + 1;
        return FileFormats.Of(file.Text) switch
        {
            FileFormat.Delimited => OfTable(new CsvHead(file.Text, firstLine), isTrusted),
            FileFormat.AccessLog or FileFormat.ExtendedLog => OfLog(file.Text, firstLine, isTrusted),
            var json => JsonSample.Of(file.Text, firstLine, json, isTrusted),
        };
    }

    /// <summary>Some names, of which only some may be shown.</summary>
    public static Sample From(IEnumerable<string> all, IEnumerable<string> shown, FieldShapes shapes)
    {
        var names = shown.Where(name => !string.IsNullOrWhiteSpace(name)).Distinct().ToList();
        var withheld = all.Where(name => !string.IsNullOrWhiteSpace(name)).Except(names);
        return new(names, withheld.Count(), shapes);
    }

    private static Sample OfTable(CsvHead head, bool isTrusted)
    {
        var shapes = new FieldShapes();
        var header = isTrusted ? HeaderGuess.Presume(head, QuoteRule.Checked) : HeaderGuess.Find(head, QuoteRule.Checked, []);
        if (header is null)
            return new([], Withheld: 0, shapes);

        foreach (var (name, value) in header.RowsBelow(head, QuoteRule.Checked).SelectMany(header.Cells.Zip))
            shapes.Add(name, value);

        return From(header.Cells, isTrusted ? header.Cells : header.Names, shapes);
    }

    private static Sample OfLog(TextSource text, long firstLine, bool isTrusted)
    {
        var names = FileFormats.FieldsOfLog(text) ?? AccessColumns.Names;
        return OfNamedColumns(names, isTrusted, fields => new LogReader(text, firstLine, fields, new InputSettings()));
    }

    private static Sample OfParquet(InputFile file, bool isTrusted)
    {
        using var parquet = new ParquetFile(file.Name, file.Content);
        return OfNamedColumns([.. parquet.Root.Paths], isTrusted, fields => new ParquetRowReader(file, fields));
    }

    // For a format that says which its names are. A pivoted table has values for names all the same.
    private static Sample OfNamedColumns(IReadOnlyList<string> names, bool isTrusted, Func<FieldSet, IRowReader> open)
    {
        var shown = names.Where(name => isTrusted || FieldWords.MayBeName(name)).ToList();
        var fields = new FieldSet(new());
        shown.ForEach(name => fields.Named(name, "the sample"));

        var shapes = new FieldShapes();
        var rows = open(fields);
        using var closing = rows as IDisposable;
        for (var row = 0; row < RowsLookedAt && rows.Read(out var fault); row++)
        {
            foreach (var field in fault is null ? fields.All : [])
                shapes.Add(field.Name, Encoding.UTF8.GetString(field.Text));
        }

        return From(names, shown, shapes);
    }
}
