using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Files.Csv;
using RxPrivacy.Worker.Files.Names;
using RxPrivacy.Worker.Files.Readers;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Init;

/// <summary>The names of the fields in a file for which there is no pipeline yet.</summary>
/// <param name="Names">Those that may be shown.</param>
/// <param name="Withheld">How many more there are, which may be values.</param>
internal sealed record SampleNames(IReadOnlyList<string> Names, int Withheld)
{
    /// <summary>Reads the start of a text.</summary>
    /// <param name="text">The text.</param>
    /// <param name="isTrusted">Whether the user vouches that the file has a header, or that its keys are all names.</param>
    public static SampleNames Of(TextSource text, bool isTrusted)
    {
        var firstLine = text.SkipBlankLines() + 1;
        var format = FileFormats.Of(text);
        return format == FileFormat.Delimited
            ? OfHeader(new CsvHead(text, firstLine), isTrusted)
            : OfKeys(FirstKeys(text, firstLine, format), isTrusted);
    }

    private static SampleNames OfHeader(CsvHead head, bool isTrusted)
    {
        var header = isTrusted ? HeaderGuess.Presume(head, QuoteRule.Checked) : HeaderGuess.Find(head, QuoteRule.Checked, []);
        if (header is null)
            return new([], Withheld: 0);

        return From(header.Cells, isTrusted ? header.Cells : header.Names);
    }

    private static SampleNames OfKeys(JsonNames keys, bool isTrusted) => From(keys.All, isTrusted ? keys.All : keys.Shown);

    private static JsonNames FirstKeys(TextSource text, long firstLine, FileFormat format)
    {
        var noFields = new FieldSet(new RejectionCounts());
        JsonRowReader rows = format == FileFormat.JsonLines
            ? new JsonLinesReader(text, firstLine, noFields, QuoteRule.Checked)
            : new JsonValuesReader(text, firstLine, noFields);
        while (!rows.Names.IsFull && rows.Read(out _))
            continue;

        return rows.Names;
    }

    private static SampleNames From(IEnumerable<string> all, IEnumerable<string> shown)
    {
        var names = shown.Where(name => !string.IsNullOrWhiteSpace(name)).Distinct().ToList();
        var withheld = all.Where(name => !string.IsNullOrWhiteSpace(name)).Except(names);
        return new(names, withheld.Count());
    }
}
