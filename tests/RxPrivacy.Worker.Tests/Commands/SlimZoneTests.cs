using System.Buffers.Binary;
using System.Text;

namespace RxPrivacy.Worker.Tests.Commands;

/// <summary>A zone's file may list no change of this century, and leave them all to the rule in its last line.</summary>
public sealed class SlimZoneTests : IDisposable
{
    private readonly CommandRig _rig = new();

    // These are the rules of Santiago, Cairo, Jerusalem, Nuuk and Gaza. The clocks change on the second date, or as it ends.
    [Theory]
    [InlineData("<-04>4<-03>,M9.1.6/24,M4.1.6/24", "2025-09-05", "09-06T04", "09-07T04", "09-08T03")]
    [InlineData("<-04>4<-03>,M9.1.6/24,M4.1.6/24", "2025-04-04", "04-05T03", "04-06T04", "04-07T04")]
    [InlineData("EET-2EEST,M4.5.5/0,M10.5.4/24", "2025-10-29", "10-29T21", "10-30T22", "10-31T22")]
    [InlineData("IST-2IDT,M3.4.4/26,M10.5.0", "2025-03-27", "03-27T22", "03-28T21", "03-29T21")]
    [InlineData("<-02>2<-01>,M3.5.0/-1,M10.5.0/0", "2025-03-28", "03-29T02", "03-30T01", "03-31T01")]
    [InlineData("EET-2EEST,M3.4.4/50,M10.4.4/50", "2025-03-28", "03-28T22", "03-29T21", "03-30T21")]
    public async Task ChangeOnAnotherDateThanItsRuleNames_EndsTheseDays(string rule, string start, params string[] ends)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It has no zone files.");
        var first = DateOnly.Parse(start, null);
        File.WriteAllBytes(_rig.PathOf("Slim"), ZoneFile(rule));
        var pipeline = $$"""
            { "name": "p", "epsilon": 1e6, "tick": "day", "timeZone": "Slim", "input": { "time": "t" },
              "start": "{{start}}", "end": "{{first.AddDays(3):O}}",
              "metrics": [{ "name": "n", "kind": "count", "window": "1d" }] }
            """;
        var events = Enumerable.Range(0, 3).Select(day => $"{first.AddDays(day):O} 22:30").Prepend("t");
        string[] line = ["replay", _rig.Save("pipeline.json", pipeline), _rig.Save("events.csv", string.Join('\n', events))];

        var days = (await CommandRig.StartAsync(line, new() { ["TZDIR"] = _rig.PathOf("") })).Records;

        Assert.Equal(ends.Select(end => $"2025-{end}:00:00Z"), days.Select(day => day.GetProperty("time").GetString()));
        Assert.All(days, day => Assert.Equal(1, day.GetProperty("value").GetDouble(), 0.01));
    }

    public void Dispose() => _rig.Dispose();

    // One change, at the start of 1970, to the only kind of local time: UTC, with no name.
    private static byte[] ZoneFile(string rule) =>
        [.. Data(timeBytes: 4), .. Data(timeBytes: 8), .. Encoding.ASCII.GetBytes($"\n{rule}\n")];

    private static byte[] Data(int timeBytes)
    {
        var data = new byte[44 + timeBytes + 1 + 6 + 1];
        "TZif3"u8.CopyTo(data);
        foreach (var count in (int[])[32, 36, 40])
            BinaryPrimitives.WriteInt32BigEndian(data.AsSpan(count), 1);

        return data;
    }
}
