using System.Text;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Files.Csv;
using Sylvan.Data.Csv;

namespace RxPrivacy.Worker.Tests.Files.Csv;

public sealed class CsvRowTests
{
    [Fact]
    public void RandomRows_AreSplitAsSylvanSplitsThem()
    {
        var random = new Random(14);
        var row = new CsvRow(',', QuoteRule.Checked);
        var whole = 0;
        for (var i = 0; i < 5000; i++)
        {
            var text = $"x,{new string(random.GetItems("aaaaab,,,\"\"\n".AsSpan(), random.Next(60)))}\n";

            var cells = row.Split(Encoding.UTF8.GetBytes(text)) == RowEnd.Whole ? Cells(row) : null;

            Assert.True(Equals(BySylvan(text), cells), text);
            whole += cells is null ? 0 : 1;
        }

        Assert.InRange(whole, 2500, 4900);
    }

    private static string Cells(CsvRow row) =>
        string.Join('|', Enumerable.Range(0, row.Count).Select(column => Encoding.UTF8.GetString(row.Cell(column))));

    private static string? BySylvan(string text)
    {
        try
        {
            using var csv = CsvDataReader.Create(new StringReader(text), new() { Delimiter = ',', HasHeaders = false });
            csv.Read();
            return string.Join('|', Enumerable.Range(0, csv.RowFieldCount).Select(csv.GetString));
        }
        catch (CsvFormatException)
        {
            return null;
        }
    }
}
