using System.Text;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Tests.Files.Checks;

/// <summary>Files in which one record could decide how others are read, and ordinary files that come close to those.</summary>
public sealed class OtherReadingTests
{
    private const string Event = """{"time":1,"key":"a","value":1}""";
    private const string Spread = "{\n\"time\":1,\"key\":\"a\",\"value\":1}";
    private const string Columns = ",'columns':['time','key','value']";

    [Theory]
    [InlineData("time,key,value,x\n1,a,1,\"secret\n2,a,1,x\n3,a,1,TV 55\"", "line 2: .*line 3.*input.quotes to false.*trusted")]
    [InlineData("key,time,value\n\"secret\nb\",1,1", "line 2: .*line 3.*input.quotes")]
    [InlineData("x,key,time,value\n,a,1,\"secret\nx,\"\nb\",2,1", "line 4: a quote stands in an unquoted cell.*line 2")]
    [InlineData("time,key,value,\"x\n1,secret,1,x\n2,a,1,5\"", "line 1: .*line 2.*input.quotes")]
    [InlineData("time,value,key\ntime,key,value\n1,secret,1", "line 2: .*second header")]
    [InlineData("time;key;value\ntime,key,value\n1,\"secret\",1", "line 2: .*second header")]
    [InlineData("time,key,value\ntime,key,value,x\n1,secret,1,x", "line 2: .*second header")]
    [InlineData("key,value,x,time\ntime,key,value,1999\n1,secret,1,1", "line 2: .*second header")]
    [InlineData("time,key,value\nsep=~\ntime~key~value\n1~secret~1", "line 3: .*second header")]
    [InlineData("1,secret,1\n2,a,1\ntime,key,value\n3,a,1", "line 1: .*above the header on line 3.*input.columns")]
    [InlineData("From,2024-01-01\nTo,2024-01-31\nkey,time,value\nsecret,1,1", "line 1: .*part of a title, remove them")]
    [InlineData("{\"x\":\"secret\"}\ntime,key,value\n1,a,1", "line 2: .*header of a table")]
    [InlineData("[/*\ntime,key,value\n1,secret,*/]", "line 2: .*header of a table")]
    [InlineData($"time;key;value\n{Event}\n{Event}", "line 2: JSON begins here")]
    [InlineData($"{Event}\n[{Event},{Event}]", "line 2: an array")]
    [InlineData($"{Event}\n{Spread}\n{Spread}", "line 2: .*object of several lines")]
    [InlineData($"{Event}\n{Event},{Event}\n]", "line 2: .*several objects")]
    [InlineData($"{Event}\n7,{Event}\n]", "line 3: an array ends here")]
    [InlineData($"[{Event},{Event}]\n{Event}", "line 2: .*changes its format")]
    [InlineData($"{Spread}\n{Event}{Event}", "line 3: .*changes its format")]
    [InlineData($"\n\n[\n/*\n{Event},\n/* secret */ {Event}]", "line 4: a comment")]
    [InlineData($"[{Event}, //, {Event},\n{Event}]", "line 1: a comment")]
    [InlineData($"{{\0}}\0 \n{Event}\n{Event}", "line 1: .*one encoding")]
    [InlineData("{}\n\0{\0\"\0t\0i\0m\0e\0\"\0:\01\0}", "line 2: .*one encoding")]
    [InlineData($"// export\n{Event}\n{Spread}\n{Spread}", "line 3: .*object of several lines")]
    [InlineData($"/* export */\n{Event}\n{Spread}\n{Spread}", "line 1: no header")]
    [InlineData("// export\n[] /*\ntime,key,value\n1,secret,*/", "line 3: .*header of a table")]
    [InlineData("time,key,value\ntime;key;value;\"a\nb\"\n1;secret;1;\"c\nd\"", "line 2: .*second header")]
    [InlineData($"{Event}\n{Event},{{\"x\":\"[\"}}]", "line 2: an array ends here")]
    [InlineData($"{Event}\n{Event},{Event}] // end", "line 2: an array ends here")]
    [InlineData($"sep=~\n{Event}\ntime~key~value", "line 2: JSON begins here, above")]
    public void FileWithAnotherReading_IsRefusedByLine(string text, string pattern)
    {
        var message = Assert.Throws<InputException>(() => Read(text)).Message;

        Assert.Matches(pattern, message);
        Assert.DoesNotContain("secret", message);
    }

    [Theory]
    [InlineData("time,key,value,x\n1,a,1,\"two\nlines\"\n2,a,1,TV 55\"", "")]
    [InlineData("x,time,key,value\n\"two\nlines\",1,a,1\n\"ends\n\",2,a,1", "")]
    [InlineData("id,\"wrapped\nname\",time,key,value\n7,x,1,a,1\n8,x,2,a,1", "")]
    [InlineData("time,key,value\n1,a,1\nsecret,\"no\ntime\",1\n2,a,1", "")]
    [InlineData("time,key,value\n1,a,1\n\uFEFF\"TIME\",key,value\n2,a,1", "")]
    [InlineData("2024-01-01\ntime,key,value\n1,a,1\n2,a,1", "")]
    [InlineData("sep=;\ntime,key,value\n1,a,1\n2,a,1", "")]
    [InlineData("x\ttime\tkey\tvalue\n{\"a\":1}\t1\ta\t1\n[]\t2\ta\t1", "")]
    [InlineData("time,key,value,x\n1,a,1,\"see\n3,b,1\"\n2,a,1", ",'quotes':'trusted'")]
    [InlineData("time\tx\tkey\tvalue\n1\t\"Dune\" was long\ta\t1\n2\t\"open\ta\t1", ",'quotes':false")]
    [InlineData("1,a,1\n2,a,1", Columns)]
    [InlineData("{junk\n1;a;1,0\n\uFEFF2;a;1", Columns)]
    [InlineData("time|key|value\n1|a|1\n2|\"a\"|1", Columns)]
    [InlineData(
        $"// by time, key, value\n[\n// {Event},\n{Event}, /* \" */ {{\"time\":2,\"key\":\"a\",\"value\":1,\"x\":NaN}}]", "")]
    [InlineData($"[{Event}]\n[{{\"time\":2,\"key\":\"a\",\"value\":1,\"x\":\"http://a/*{{\"}}]", "")]
    [InlineData($"{Event},\n\0\0\0\0\0\0\0\0\0{{\"time\":2,\"key\":\"a\",\"value\":1}}\n]", "")]
    [InlineData($"// a\n// b\n{Event}\n// c\n{{\"time\":2,\"key\":\"a\",\"value\":1}}", "")]
    [InlineData($"/*\n by time\n*/ [{Event},{{\"time\":2,\"key\":\"a\",\"value\":1}}]", "")]
    [InlineData($"{Event}\n2],\"x\":\"]\"}}\n{{\"time\":2,\"key\":\"a\",\"value\":1}}", "")]
    public void OrdinaryFile_GivesItsEvents(string text, string settings) => Assert.Equal(
        ["1970-01-01T00:00:01|a|1", "1970-01-01T00:00:02|a|1"],
        Read(text, settings).Where(row => row.Contains('|')));

    // The # stands for more text than any look at the start of a file takes in.
    [Theory]
    [InlineData("// export\n{#\ntime,key,value\n1,a,1", "line 3: .*header of a table")]
    [InlineData("[] /*#\ntime,key,value\n1,a,*/", "line 2: .*header of a table")]
    [InlineData($"{Event}\n{Event},{{\"x\":\"####[\"}}]\n", "line 2: an array ends here")]
    public void OtherReadingBehindALongRecord_IsRefused(string text, string pattern)
    {
        var refusal = Assert.Throws<InputException>(() => Read(text.Replace("#", new string('x', 1_200_000))));

        Assert.Matches(pattern, refusal.Message);
    }

    [Fact]
    public void FirstRecordThatBearsOutAWiderEncodingByItself_IsRefused()
    {
        const string Rows = "time,key,value\n1714525200,a,1\n1714525201,a,10\n";
        byte[] amongUtf16 = [.. Encoding.UTF32.GetBytes("\uFEFF{\u010Aabcd"), .. Encoding.Unicode.GetBytes($"\n\n{Rows}")];
        byte[] amongUtf8 = [.. Encoding.Unicode.GetBytes("{}\nabcd"), .. Encoding.UTF8.GetBytes($"\n\n{Rows}")];

        Assert.Contains("one encoding", Assert.Throws<InputException>(() => FileRig.Read(amongUtf16)).Message);
        Assert.Contains("one encoding", Assert.Throws<InputException>(() => FileRig.Read(amongUtf8)).Message);
    }

    [Fact]
    public void SecondHeaderFarDown_IsRefused()
    {
        var rows = string.Concat(Enumerable.Repeat("1,a,1\n", 1000));

        var refusal = Assert.Throws<InputException>(() => Read($"time,key,value\n{rows}time,value,key\n1,1,a"));

        Assert.Matches("line 1002: .*second header", refusal.Message);
    }

    [Theory]
    [InlineData("1;a;1\n1714525200,5", "line 2: .*another separator")]
    [InlineData("1,a,1\n2;a;1", "line 2: .*another separator")]
    [InlineData("time,value,key\n1,1,a", "line 1: .*input.columns")]
    public void FileThatContradictsItsColumns_IsRefused(string text, string pattern) =>
        Assert.Matches(pattern, Assert.Throws<InputException>(() => Read(text, Columns)).Message);

    [Theory]
    [InlineData("['time','key','valeu']", "no field \"value\".*\"valeu\"")]
    [InlineData("['time','key','value','key']", "columns 2 and 4")]
    public void ColumnsThatDoNotFitThePipeline_AreRefusedByName(string columns, string pattern)
    {
        var refusal = Assert.Throws<SettingException>(() => Read("1,a,1", $",'columns':{columns}"));

        Assert.Equal("input.columns", refusal.Setting);
        Assert.Matches(pattern, refusal.Message);
    }

    [Fact]
    public void SettingsForFiles_LeaveStoredStateAlone() => Assert.Equal(
        Pipeline("").ReaderSettings,
        Pipeline($"{Columns},'quotes':false").ReaderSettings);

    [Fact]
    public void GzipBesidePlainText_IsRefused()
    {
        var plain = Encoding.UTF8.GetBytes($"{Event}\n");

        Assert.Contains("gzip", Assert.Throws<InputException>(() => FileRig.Read([.. FileRig.Gzip(plain), .. plain])).Message);
        Assert.Throws<InputException>(() => FileRig.Read([.. plain, .. FileRig.Gzip(plain)]));
    }

    [Fact]
    public void Utf16WhoseCharactersHoldTheByteOfALineFeed_IsRead()
    {
        var bytes = Encoding.Unicode.GetPreamble().Concat(Encoding.Unicode.GetBytes("上海\u3000\u3000\ntime,key,value\n1,上海不,1"));

        Assert.Equal(["1970-01-01T00:00:01|上海不|1"], FileRig.Read([.. bytes]));
    }

    private static PipelineDefinition Pipeline(string settings) =>
        FileRig.Pipeline($"'time':'time'{settings}".Replace('\'', '"'));

    private static List<string> Read(string text, string settings = "") =>
        FileRig.Read(Encoding.UTF8.GetBytes(text), Pipeline(settings));
}
