using System.Text.Json;
using RxPrivacy.Worker.Tests.Commands;

namespace RxPrivacy.Worker.Tests.Files.Checks;

/// <summary>
/// From bytes to releases, with next to no noise: one record moves no value by more than it may, or is refused.
/// </summary>
public sealed class ReplayNeighbourTests : IDisposable
{
    private const int MostValue = 10;
    private const int MutationsPerPacking = 10;

    private const string Metrics = """
        'metrics':[
          {'name':'count','kind':'count'},
          {'name':'sum','kind':'sum','value':'v','min':0,'max':10,'window':'2d'},
          {'name':'keys','kind':'histogram','key':'k','keys':['a','b']},
          {'name':'users','kind':'distinct','key':'u','window':'2d'}]
        """;

    private readonly CommandRig _rig = new();

    public static TheoryData<string> Formats => [.. SampleFile.All.Keys];

    public void Dispose() => _rig.Dispose();

    [Theory]
    [MemberData(nameof(Formats))]
    public void OneRecordAnywhere_MovesNoMoreThanTheSensitivityOrIsRefused(string format)
    {
        var sample = SampleFile.All[format];
        var random = new Random(11);
        var runs = 0;
        var accepted = 0;
        foreach (var (index, packing) in SampleFile.Packings.Index())
        {
            string[] pipelines = [Pipeline(sample, hasCap: false), Pipeline(sample, hasCap: true)];
            var releases = Array.ConvertAll(pipelines, pipeline => Replay(pipeline, sample.Bytes(packing)));
            Assert.Equal([12, 10], releases.Select(release => release!["count//2024-01-05T00:00:00Z"]));
            foreach (var (record, place) in Insertions(sample, packing, isExhaustive: index == 0, random))
            {
                var capped = runs++ % 2;
                if (Replay(pipelines[capped], sample.With(record, place, packing)) is not { } moved)
                    continue;

                accepted++;
                var start = Convert.ToHexString(record.AsSpan(0, Math.Min(99, record.Length)));
                var where = $"{packing.Name}, place {place}, record {start}";
                AssertNeighbours(releases[capped]!, moved, hasCap: capped == 1, where);
            }
        }

        Assert.True(accepted > runs / 5, $"Only {accepted} of {runs} runs were accepted.");
    }

    // Every hostile text goes first, and in some other place. In all packings but one, a sample of the texts will do.
    private static IEnumerable<(byte[] Record, int Place)> Insertions(
        SampleFile sample, Packing packing, bool isExhaustive, Random random)
    {
        var texts = HostileRecords.Texts.Where(_ => isExhaustive || random.Next(8) == 0).ToList();
        if (sample.Pieces[0] != "[")
            texts.Add(HostileRecords.Batch);

        foreach (var record in texts.Select(packing.Encoding.GetBytes).Concat(HostileRecords.Bytes))
        {
            yield return (record, 0);
            yield return (record, random.Next(1, sample.Pieces.Count + 1));
        }

        for (var i = 0; i < MutationsPerPacking; i++)
        {
            var original = sample.Pieces[random.Next(sample.Pieces.Count)].TrimEnd(',');
            yield return (HostileRecords.Mutated(original, packing.Encoding, random), random.Next(sample.Pieces.Count + 1));

            var hostileUser = sample.Pieces[^2].TrimEnd(',').Replace("é", HostileRecords.Escaped(random));
            yield return (packing.Encoding.GetBytes(hostileUser), random.Next(sample.Pieces.Count + 1));
        }
    }

    // Without a cap a record can only add. Under one it may also push out one event of its own user.
    private static void AssertNeighbours(
        Dictionary<string, long> before, Dictionary<string, long> after, bool hasCap, string where)
    {
        Assert.Equal(before.Keys, after.Keys);
        var moves = before.Keys.ToLookup(name => name.Split('/')[0], name => after[name] - before[name]);
        foreach (var metric in moves)
        {
            var most = metric.Key == "sum" ? MostValue : 1;
            var least = hasCap ? -most : 0;
            Assert.True(metric.All(move => move >= least && move <= most), $"{metric.Key}: {string.Join(' ', metric)}; {where}");
        }
    }

    // Each release under "metric/key/time", or null if the file is refused.
    private static Dictionary<string, long>? Replay(string pipeline, byte[] content)
    {
        var outcome = CommandRig.Run(["replay", pipeline, "-"], content);
        if (outcome.ExitCode != 0)
        {
            Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
            Assert.Matches(@"error: standard input, line \d+: ", outcome.Error);
            return null;
        }

        return outcome.Records.ToDictionary(NameOf, record => (long)Math.Round(record.GetProperty("value").GetDouble()));
    }

    private static string NameOf(JsonElement record)
    {
        var key = record.TryGetProperty("key", out var found) ? found.ToString() : "";
        return $"{record.GetProperty("metric")}/{key}/{record.GetProperty("time")}";
    }

    private string Pipeline(SampleFile sample, bool hasCap)
    {
        var user = hasCap ? "'user':{'field':'u','maxEvents':2}," : "";
        var settings = $$"""
            {'name':'p','epsilon':1e6,'tick':'1d','start':'2024-01-01','end':'2024-01-05',
             'input':{'time':'t'{{sample.Input}}},{{user}}{{Metrics}}}
            """;
        return _rig.Save(hasCap ? "capped.json" : "plain.json", settings.Replace('\'', '"'));
    }
}
