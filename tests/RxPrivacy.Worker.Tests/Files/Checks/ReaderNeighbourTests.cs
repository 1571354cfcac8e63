using System.Text;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Tests.Files.Checks;

/// <summary>
/// The file is hostile too: small files are put together from the pieces that steer a reader, and every line is taken out in
/// turn. If both files are accepted, the shorter has the same events but for one at most.
/// </summary>
public sealed class ReaderNeighbourTests
{
    private const string Event = """{"time":#,"key":"a","value":1}""";
    private const string RowThatOffersNothing = "0001-01-01T00:00:00||0";

    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("RXPRIVACY_FUZZ_ROUNDS"), out var rounds)
        ? rounds
        : 1500;

    private static readonly string[] Cells = ["#", "#", "#", "a", "", "\"", "\"a", "a\"", "\"a\"", "\"\"", "a;#", "\"#"];

    private static readonly string[] Lines =
    [
        "time,key,value", "time,key,value", "key,time,value", "time;key;value", "time~key~value", "sep=~", "sep=;", "Title",
        "time,key,value,\"x", "x\",time,key,value", "#,a,1", "#,b,1", "a,#,1", "#;a;1", "#~a~1", "#,a,1,2\"",
        "@", "@", "@", "@,", "@,", "[", "]", "[]", "{", "}", "{\n\"time\":#,\"key\":\"a\",\"value\":1\n}", "/*", "*/", "// c",
        "{\"x\":[", "]}", "7,", "[/*", "*/]", "\"time\",",
        "%Fields: time key value", "%Fields: key time value", "% c", "# a 1", "a # 1",
        "{\"time\":#,", "\"key\":\"a\",\"value\":1}",
    ];

    [Theory]
    [InlineData("key,time,value,x", "")]
    [InlineData("x,key,time,value", "")]
    [InlineData("time,x,key,value", "")]
    [InlineData(null, ",\"columns\":[\"key\",\"time\",\"value\",\"x\"]")]
    [InlineData(null, ",\"columns\":[\"time\",\"key\",\"value\"]")]
    public void QuotesAndSeparators_NeverMoveAnotherRow(string? header, string settings)
    {
        var random = new Random(12);
        string Row() => string.Join(random.Next(12) == 0 ? ';' : ',', random.GetItems(Cells, random.Next(1, 5)));

        var pairs = CheckFiles(FileRig.Pipeline($"\"time\":\"time\"{settings}"), header, Row, mayBeInCell: true, random);

        Assert.True(pairs > Rounds / 8, $"Only {pairs} pairs were accepted.");
    }

    [Fact]
    public void HeadersAndFormats_NeverMoveAnotherRow()
    {
        var random = new Random(13);
        string Line() => Lines[random.Next(Lines.Length)].Replace("@", Event);

        var pairs = CheckFiles(FileRig.Pipeline("\"time\":\"time\""), header: null, Line, mayBeInCell: false, random);

        Assert.True(pairs > Rounds / 8, $"Only {pairs} pairs were accepted.");
    }

    // suggest reads such files. A header or a title is then not told from a row by its lack of a time.
    [Theory]
    [InlineData("")]
    [InlineData("'user':{'field':'key','maxEvents':1},")]
    public void WithoutATimeField_NoRecordMovesAnotherRow(string settings)
    {
        var pipeline = PipelineFile.Parse($$"""
            {'name':'p','epsilon':1,'delta':1e-6,'tick':'1h',{{settings}}'metrics':[{'name':'m','kind':'histogram','key':'time'}]}
            """.Replace('\'', '"'));
        var random = new Random(15);

        // In a table or a log, an object of several lines is several records.
        var singleLines = Array.FindAll(Lines, line => !line.Contains('\n'));
        string Line() => singleLines[random.Next(singleLines.Length)].Replace("@", Event);
        string Row() => string.Join(random.Next(12) == 0 ? ';' : ',', random.GetItems(Cells, random.Next(1, 5)));

        var ofHeaders = CheckFiles(pipeline, header: null, Line, mayBeInCell: false, random);
        var ofQuotes = CheckFiles(pipeline, "key,time,value,x", Row, mayBeInCell: true, random);

        Assert.True(Math.Min(ofHeaders, ofQuotes) > Rounds / 8, $"Only {ofHeaders} and {ofQuotes} pairs were accepted.");
    }

    [Fact]
    public void RecordAmongJoinedObjects_NeverMovesAnotherRow()
    {
        string[] records =
            [Event, Event, Event, Event, "\n", "\n", " ", "{}", "{", "}", ",", "\"", "x", "{\"x\":", "[", "]", "//"];
        var random = new Random(14);
        var pipeline = FileRig.Pipeline("\"time\":\"time\"");
        var pairs = 0;
        for (var round = 0; round < Rounds; round++)
        {
            var parts = random.GetItems(records, random.Next(2, 7)).Select((part, i) => part.Replace("#", $"{i}")).ToList();
            var gone = random.Next(parts.Count);
            var all = EventsOf(header: null, [string.Concat(parts)], pipeline);
            var fewer = EventsOf(header: null, [string.Concat(parts.Where((_, index) => index != gone))], pipeline);
            if (all is null || fewer is null || parts[gone] == "\n")
                continue;

            // Junk on the line of a single event spoils that one.
            pairs++;
            var changed = all.Except(fewer).Count() + fewer.Except(all).Count();
            Assert.True(changed <= 1, $"Without {gone} of {string.Join('|', parts)}");
        }

        Assert.True(pairs > Rounds / 8, $"Only {pairs} pairs were accepted.");
    }

    // Returns the number of pairs that were both accepted. Each # becomes a time of its own, and then each % a #.
    private static int CheckFiles(
        PipelineDefinition pipeline, string? header, Func<string> nextLine, bool mayBeInCell, Random random)
    {
        var pairs = 0;
        for (var round = 0; round < Rounds; round++)
        {
            var time = 1_700_000_000;
            string Timed(string line) => string.Concat(line.Select(c => c == '#' ? $"{time++}" : $"{c}")).Replace('%', '#');

            var lines = Enumerable.Range(0, random.Next(2, 7)).Select(_ => Timed(nextLine())).ToList();
            if (EventsOf(header, lines, pipeline) is not { } all)
                continue;

            for (var gone = 0; gone < lines.Count; gone++)
            {
                // A line inside a quoted cell is part of a record, and not one of its own.
                if (mayBeInCell && EventsOf(header, lines.Take(gone), pipeline) is null)
                    continue;
                if (EventsOf(header, lines.Where((_, index) => index != gone), pipeline) is not { } fewer)
                    continue;

                pairs++;
                var isNeighbour = !fewer.Except(all).Any() && all.Count - fewer.Count is 0 or 1;
                Assert.True(isNeighbour, $"Without record {gone + 1} of:\n{string.Join('\n', lines)}");
            }
        }

        return pairs;
    }

    private static List<string>? EventsOf(string? header, IEnumerable<string> lines, PipelineDefinition pipeline)
    {
        try
        {
            var text = string.Join('\n', lines.Prepend(header).OfType<string>());
            var rows = FileRig.Read(Encoding.UTF8.GetBytes(text), pipeline);
            return rows.FindAll(row => row.Contains('|') && row != RowThatOffersNothing);
        }
        catch (InputException)
        {
            return null;
        }
    }
}
