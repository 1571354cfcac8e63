using System.Text;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Tests;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Tests.Files;

public sealed class EventFilesTests
{
    private const string Csv = "time,key,value\n2024-01-31T10:00:00Z,Café,1234.5\n2024-02-01,#7,2\n";
    private const string Lines = "{\"time\":1706695200,\"key\":\"Café\",\"value\":1234.5}\n"
        + "{\"time\":\"2024-02-01\",\"key\":\"#7\",\"value\":\"2\"}\n";
    private const string Array = "[\n {\"time\":1706695200,\"key\":\"Café\",\"value\":1234.5}, // note\n"
        + " {\n\"time\":\"2024-02-01\",\"key\":\"#7\",\"value\":2},\n]";

    private static readonly string[] Clean = ["2024-01-31T10:00:00|Café|1234.5", "2024-02-01T00:00:00|#7|2"];

    [Theory]
    [InlineData(Csv)]
    [InlineData(Lines)]
    [InlineData(Array)]
    [InlineData("{\n \"time\":1706695200,\"key\":\"Café\",\"value\":1234.5\n}\n"
        + "{\n \"time\":\"2024-02-01\",\"key\":\"#7\",\"value\":2\n}")]
    [InlineData("key;value;time\nCafé;1.234,5;31.01.2024 10:00\n#7;2,000;01.02.2024")]
    [InlineData("time\tkey\tvalue\ta,b,c,d,e\nJan 31, 2024 10:00 AM\tCafé\t1,234.5\n2024-02-01\t#7\t2")]
    [InlineData(" TIME | Key |\"Value\"|\n2024/01/31 10:00 | Café | 1234.5 |\n\n|||\n2024-02-01|#7|2||||\n")]
    [InlineData("sep=~\ntime~key~value\n2024-01-31 10:00~Café~1234.5\n2024-02-01~#7~2")]
    [InlineData("[Sales] by time, 2024; \"all\n\"Made by\",x,y,z\n\n\"a\nb\",time,key,value\n"
        + "\"c\n\"\"d\"\"\",2024-01-31 10:00,\"Café\",\"1,234.5\"\n5\" nail,2024-02-01, \"#7\",2")]
    public void AnyLayoutInAnyEncoding_GivesTheSameEvents(string text)
    {
        Encoding[] encodings =
        [
            new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode,
            new UnicodeEncoding(false, false), Encoding.UTF32, Encoding.Latin1,
        ];
        string[] endings = ["\n", "\r\n", "\r"];
        foreach (var encoding in encodings)
        {
            foreach (var ending in endings)
            {
                byte[] bytes = [.. encoding.GetPreamble(), .. encoding.GetBytes(text.Replace("\n", ending))];

                Assert.Equal(Clean, FileRig.Read(bytes));
                Assert.Equal(Clean, FileRig.Read(bytes, bytesPerRead: 1));
                Assert.Equal(Clean, FileRig.Read([.. FileRig.Gzip(bytes[..20]), .. FileRig.Gzip(bytes[20..])]));
            }
        }
    }

    [Fact]
    public void MixedEncodings_AreDecodedFieldByField()
    {
        Assert.Equal(["Café", "5€"], Keys([.. "time,key,value,x\n1,Café,1,"u8, 0xE9, .. "\r\n1,5"u8, 0x80, .. ",1,é\r"u8]));
        Assert.Equal(["Café"], Keys([.. "{\"time\":1,\"key\":\"Café\",\"value\":1,\"x\":\""u8, 0xE9, .. "\"}"u8]));
    }

    [Theory]
    [InlineData(
        "\"time\":[\"day\",\"time\"],\"timeZone\":\"America/New_York\"",
        "day,time,key,value\n2024-01-31 00:00:00,5:00 AM,Café,1234.5\n1/31/2024,19:00,#7,2")]
    [InlineData(
        "\"time\":\"time\",\"timeFormat\":\"dd/MM/yyyy HH:mm\",\"decimalMark\":\",\"",
        "time|key|value\n31/01/2024 10:00|Café|1.234,5\n01/02/2024 00:00|#7|2,000")]
    public void Settings_SettleWhatTheFileCannot(string input, string text) =>
        Assert.Equal(Clean, FileRig.Read(Utf8(text), FileRig.Pipeline(input)));

    [Theory]
    [InlineData(
        "time,key,value\n13/02/2024 10:30,secret,1\n01/02/2024 10:30,secret,1",
        "line 3: .*input.timeFormat to \"dd/MM/yyyy HH:mm\".*\"MM/dd/yyyy HH:mm\"")]
    [InlineData("time,key,value\n1-2-24 1:30:00 PM,secret,1", "line 2: .*\"dd-MM-yy h:mm:ss tt\".*\"yy-MM-dd h:mm:ss tt\"")]
    [InlineData("time;key;value\n1;secret;9.876", "line 2: .*input.decimalMark")]
    [InlineData("{\"time\":1,\"key\":\"secret\",\"value\":\"9,876\"}", "line 1: .*input.decimalMark")]
    [InlineData("time,key,value\n1,a,1\n1,\"secret,1\n1,b,1\n", "line 3: the quoting is broken")]
    [InlineData("time,key,value\n1,\"secret,1\n1,\"b\",1\n", "line 2: the quoting is broken")]
    [InlineData(
        "Title\ntime,key,valeu\n1,secret,1",
        "line 2: .*no field \"value\", which metrics\\[0\\].value names. The nearest is \"valeu\"")]
    [InlineData("timestamp;k;v\n1;secret;1", "no field \"time\".*The nearest is \"timestamp\"")]
    [InlineData("2024-01-01,secret,1\n2024-01-01,secret,1\n", "no header was found")]
    [InlineData("time,key,value,key\n", "columns 2 and 4")]
    [InlineData("[{\"time\":1},\n{\"time\":secret}]", "line 2: the JSON is malformed")]
    [InlineData("[{\"time\":1},\n{\"time\":1}", "cut short")]
    [InlineData("PK\u0003\u0004secret", "Excel")]
    public void AmbiguousOrBrokenFile_IsRefusedWithItsCause(string text, string pattern)
    {
        var message = RefusalOf(Utf8(text));

        Assert.Matches(pattern, message);
        Assert.DoesNotMatch("secret|876|2024", message);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(30)]
    public void GzipCutShort_IsRefused(int lost) =>
        Assert.Contains("gzip", RefusalOf(FileRig.Gzip(Utf8(Csv))[..^lost]));

    [Fact]
    public void BadJsonRows_ArePassedOverOneByOne()
    {
        var deep = $"{{\"a\":{new string('[', 70)}{new string(']', 70)}}}";
        var large = $"{{\"a\":\"{new string('x', 2 * InputLimits.RecordBytes)}\"}}";
        var lines = $"{{\"time\":\"cut\n\n{deep}\n{large}\n{Lines}";
        var array = $"[\n{deep},\n7,{Array[1..]}";

        Assert.Equal([.. Clean, "too_large@4", "too_deep@3", "invalid_json@1"], FileRig.Read(Utf8(lines)));
        Assert.Equal([.. Clean, "too_deep@2", "not_an_object@3"], FileRig.Read(Utf8(array)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(int.MaxValue)]
    public void NaNInAJsonArray_IsAMissingValue(int bytesPerRead)
    {
        var rows = Enumerable.Repeat("{\"x\":-Infinity,\"time\":1,\"key\":\"NaN\",\"value\":1,\"y\":NaN}", 1500);

        var events = FileRig.Read(Utf8($"[{string.Join(',', rows)}]"), bytesPerRead: bytesPerRead);

        Assert.Equal(Enumerable.Repeat("1970-01-01T00:00:01|NaN|1", 1500), events);
    }

    [Theory]
    [InlineData("time,key,value\n1,\"", 'x', "larger than")]
    [InlineData("time,key,value\n", ',', "separators")]
    [InlineData("", ',', "no header")]
    [InlineData("[{\"a\":", '[', "larger than")]
    public void EndlessRow_IsRefusedAtALimit(string start, char filler, string message) =>
        Assert.Contains(message, RefusalOf(Utf8(start + new string(filler, 4 * InputLimits.RecordBytes))));

    [Fact]
    public void RandomRowsAcrossManyBuffers_ComeBackAsWritten()
    {
        var random = new Random(8);
        var keys = Enumerable.Range(0, 20_000)
            .Select(_ => $"<{new string(random.GetItems("ab,;\"\n é€".AsSpan(), random.Next(100)))}>")
            .ToList();
        var objects = keys.ConvertAll(key => System.Text.Json.JsonSerializer.Serialize(new { time = 1, key, value = 1 }));
        var rows = keys.Select(key => $"1,1,\"{key.Replace("\"", "\"\"")}\"\n");
        var table = "time,value,key\n" + string.Concat(rows);

        Assert.Equal(keys, Keys(Utf8(table.Replace("\n", "\r\n"))));
        Assert.Equal(keys, Keys(Utf8(string.Join('\n', objects))));
        Assert.Equal(keys, Keys(Utf8($"[{string.Join(',', objects)}]")));
    }

    [Theory]
    [InlineData("sep=;\nTitle\n\"time\";key;value\n01.02.2024 10:00;\"a\n\"\"b\";1,5\n2024-02-01;é;2\n", false)]
    [InlineData(Csv, false)]
    [InlineData(Csv, true)]
    [InlineData(Lines, false)]
    [InlineData(Array, false)]
    public void DamagedFiles_AreReadOrRefusedAndNeverCrash(string text, bool packed)
    {
        var whole = packed ? FileRig.Gzip(Utf8(text)) : Utf8(text);
        var random = new Random(9);

        var failures = Enumerable.Range(0, 1000)
            .Select(_ => Record.Exception(() => FileRig.Read(Mutations.Of(whole, random))))
            .ToList();

        Assert.All(failures.OfType<Exception>(), failure => Assert.True(failure is InputException, failure.ToString()));
        Assert.Contains(null, failures);
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static string RefusalOf(byte[] content) => Assert.Throws<InputException>(() => FileRig.Read(content)).Message;

    private static IEnumerable<string> Keys(byte[] content) => FileRig.Read(content).Select(row => row.Split('|')[1]);
}
