using System.Text;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Durability;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Soak.Runs;
using RxPrivacy.Storage.Sqlite;

namespace RxPrivacy.Kafka.Tests.Durability;

/// <summary>A state keeps the form of ids that it began with. Under the first, the three ids here are three users.</summary>
public sealed class IdFormTests
{
    private const string Uuid = "7A1B2C3D-0000-4E5F-8A9B-0123456789AB";

    [Theory]
    [InlineData(true, 3)]
    [InlineData(false, 1)]
    public void StateOfFormat1_KeepsItsIds(bool isStored, int users)
    {
        const string Name = "gaussian";
        var sample = Path.Combine(AppContext.BaseDirectory, "Durability", "Samples", "v1", Name);
        using var rig = isStored ? StateSample.Resume(sample, Name) : StateSample.Prepare(Name);
        WriteIds(rig, tick: 30);

        rig.Host(options: StateSample.Options()).Finish();

        Assert.Equal(users, Rise(rig, "users", tick: 30));
    }

    [Fact]
    public void Readers_FollowTheFormOfTheirReleaser()
    {
        using var rig = new Rig(capped: true).AsCluster();
        rig.Advance(1);
        using (var folder = new StateFolder(rig.State))
        using (var store = folder.OpenStore())
        {
            var header = StateHeader.Load(store) with { IdForm = IdForm.AsKey };
            store.Write(() => header.Save(store));
        }

        WriteIds(rig, tick: 5);
        var reader = rig.Host(1, new() { Role = PipelineRole.Reader });
        reader.Until(() => reader.Pipeline.Counters.RecordsRead == 3, "the ids, in the other form");
        rig.Host(12, new() { Role = PipelineRole.Releaser }).Finish();
        reader.Finish();

        Assert.Equal(3, Rise(rig, "total", tick: 5));
    }

    private static void WriteIds(Rig rig, long tick) => rig.Produce(
        new[] { Uuid, Uuid.ToLowerInvariant(), "undefined" }.Select(id =>
            Encoding.UTF8.GetBytes($$"""{"time":"{{rig.Timeline.StartOf(tick):O}}","user":"{{id}}"}""")));

    private static double Rise(Rig rig, string series, long tick)
    {
        var before = rig.Releases.Find(series, rig.Timeline.StartOf(tick)).Value.Value;
        return Math.Round(rig.Releases.Find(series, rig.Timeline.EndOf(tick)).Value.Value - before);
    }
}
