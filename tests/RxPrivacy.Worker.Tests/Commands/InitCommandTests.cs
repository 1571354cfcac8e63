using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Worker.Tests.Commands;

public sealed class InitCommandTests : IDisposable
{
    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData(
        "Shop export\n\nDate;Time;CustomerID;Total;\"a\"\"\nb\"\n2024-01-01;10:00;secret;98765;x",
        "Date+Time",
        "CustomerID")]
    [InlineData("[{\"createdAt\":\"2024-01-01\",\"user\":{\"id\":\"secret\"},\"amount\":98765}]", "createdAt", "user.id")]
    public void Starter_HoldsNamesAloneAndRunsOnceTheRangeIsStated(string content, string time, string user)
    {
        var sample = _rig.Save("my shop.txt", content);

        var starter = CommandRig.Run("init", sample).Out;

        Assert.Equal(time.Split('+'), PipelineFile.Parse(starter).Input.TimeFields);
        Assert.Contains($"\"field\": \"{user}\"", starter);
        Assert.DoesNotMatch("secret|98765", starter);
        Assert.Contains("start: is missing", CommandRig.Run("replay", _rig.Save("p.json", starter), sample).Error);
        var stated = starter
            .Replace("\"start\": null", "\"start\": \"2024-01-01\"")
            .Replace("\"end\": null", "\"end\": \"2024-01-02\"");
        Assert.Contains("Read 1 row and passed over 0", CommandRig.Run("replay", _rig.Save("p.json", stated), sample).Error);
        var withSum = stated.Replace("// { \"name\": \"total", "{ \"name\": \"total");
        Assert.Equal("metrics[1].min", Assert.Throws<SettingException>(() => PipelineFile.Parse(withSum)).Setting);
    }

    [Theory]
    [InlineData(
        "birth_date,updated_at,placed,user_agent,user_id\n1980-01-01,2024-01-03 10:00,2024-01-01 10:00,x,7", "placed", "user_id")]
    [InlineData("time,is_member,new_customer,email\n2024-01-01,true,1,a@example.org", "time", "email")]
    [InlineData("time,last_modified_by_user_id,customer_id\n2024-01-01,7,8", "time", "customer_id")]
    [InlineData("order_id,time_taken,ts,account_id,customer\n1714525200,12,1714525200,a,b", "ts", "customer")]
    [InlineData("user_type,event_date,event_time,userId\na,2024-01-01,10:00,b", "event_date+event_time", "userId")]
    [InlineData("date,timestamp,user_count,email\n2024-01-01,2024-01-01T10:00Z,3,a@example.org", "timestamp", "email")]
    [InlineData("#Fields: date time c-ip cs-username time-taken\n2024-01-01 10:00:00 ::1 - 5", "date+time", "c-ip")]
    [InlineData("::1 - ann [01/Jan/2024:10:00:00 +0000] \"GET / HTTP/1.1\" 200 7", "time", "user")]
    [InlineData("{\"created\":\"2024-02-01\",\"data\":[{\"ts\":1714525200,\n\"uid\":1}]}", "ts", "uid", "data")]
    [InlineData("event_date,event_timestamp,actor_id\n20240501,1714525200000000,4", "event_timestamp", "actor_id")]
    [InlineData("Zeitstempel;Kundennummer\n01.05.2024 01:00;4711", "Zeitstempel", "Kundennummer")]
    [InlineData("{\"time\":{\"$date\":\"2024-05-01\"},\"userId\":{\"$oid\":\"a\"}}", "time.$date", "userId.$oid")]
    public void Starter_PicksTheEventsTimeAndItsPerson(string content, string time, string user, string records = null)
    {
        var starter = CommandRig.Run("init", _rig.Save("a.txt", content)).Out;

        var input = PipelineFile.Parse(starter).Input;
        Assert.Equal((time, records), (string.Join('+', input.TimeFields), input.Records));
        Assert.Contains($"\"field\": \"{user}\"", starter);
    }

    [Theory]
    [InlineData("")]
    [InlineData("2024-01-01,secret,3\n2024-01-02,secret,4")]
    public void SampleWithoutNames_IsRefused(string content)
    {
        var outcome = CommandRig.Run("init", _rig.Save("a.csv", content));

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
        Assert.DoesNotContain("secret", outcome.Error);
    }

    [Fact]
    public void Output_IsWrittenOnceAndNeverOverwritten()
    {
        string[] line = ["init", _rig.Save("a.csv", "time,user\n"), "--output", _rig.PathOf("p.json")];

        Assert.Equal([0, 2], [CommandRig.Run(line).ExitCode, CommandRig.Run(line).ExitCode]);
        Assert.Equal("a", PipelineFile.Parse(File.ReadAllText(line[^1])).Name);
    }
}
