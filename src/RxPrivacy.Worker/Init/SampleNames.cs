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
        if (format == FileFormat.Delimited)
        {
            var head = new CsvHead(text, firstLine);
            var header = isTrusted ? HeaderGuess.Presume(head, QuoteRule.Checked) : HeaderGuess.Find(head, QuoteRule.Checked, []);
            return header is null ? new([], 0) : From(header.Cells, isTrusted ? header.Cells : header.Names);
        }

        var noFields = new FieldSet(new RejectionCounts());
        JsonRowReader rows = format == FileFormat.JsonLines
            ? new JsonLinesReader(text, firstLine, noFields, QuoteRule.Checked)
            : new JsonValuesReader(text, firstLine, noFields, QuoteRule.Checked);
        while (!rows.Names.IsFull && rows.Read(out _))
            continue;

        return From(rows.Names.All, isTrusted ? rows.Names.All : rows.Names.Shown);
    }

    private static SampleNames From(IEnumerable<string> all, IEnumerable<string> shown)
    {
        var names = shown.Where(name => !string.IsNullOrWhiteSpace(name)).Distinct().ToList();
        var withheld = all.Where(name => !string.IsNullOrWhiteSpace(name)).Except(names);
        return new(names, withheld.Count());
    }
}
