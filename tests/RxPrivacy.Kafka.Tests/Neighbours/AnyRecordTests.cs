using System.Text;
using RxPrivacy.Kafka.Decoding;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Tests;

namespace RxPrivacy.Kafka.Tests.Neighbours;

/// <summary>Neighbours from bytes on a topic to releases on another: any record counts for itself, at most.</summary>
public sealed class AnyRecordTests
{
    private static readonly Viewing Good = new(new(2024, 1, 1, 0, 5, 0, DateTimeKind.Utc), "secret-user-1", "new", "Drama", 4);

    // How far one event can move each metric. Under the cap it can also push out one later event of its own user.
    private static readonly Dictionary<string, double> Sensitivities = new()
    {
        ["total"] = 1,
        ["stars"] = 5,
        ["genres"] = 1,
        ["films"] = 1,
    };

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void OneRecord_MovesNoReleaseByMoreThanItsSensitivity(bool isCluster, bool capped)
    {
        byte[][] extras =
        [
            (Good with { Stars = int.MaxValue, Time = Good.Time.AddMinutes(110) }).ToJson(),
            (Good with { Film = "e" + string.Concat(Enumerable.Repeat("\u0301\u0323", 60_000)) }).ToJson(),
            Mutations.Of(Good.ToJson(), new Random(isCluster ? 1 : capped ? 2 : 3)),
        ];
        var without = Releases(isCluster, capped);

        foreach (var extra in extras)
        {
            var with = Releases(isCluster, capped, extra);

            Assert.Equal(without.Keys.ToHashSet(), with.Keys.ToHashSet());
            foreach (var (release, value) in without)
            {
                var sensitivity = Sensitivities[release.Series.Split('/')[0]];
                Assert.InRange(with[release], value - sensitivity, value + sensitivity);
            }
        }
    }

    // Neighbour after neighbour, in one run: the count is that of the records that are events when each is read alone.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ManyDamagedRecords_EachCountAsIfAlone(bool isCluster)
    {
        var random = new Random(12);
        byte[][] extras =
        [
            null,
            [0],
            [0, 0, 0, 0, 9, 1],
            Encoding.Unicode.GetBytes(Encoding.UTF8.GetString(Good.ToJson())),
            [.. Good.ToJson(), .. Good.ToJson()],
            (Good with { Time = DateTime.MaxValue }).ToJson(),
            .. Enumerable.Range(0, 600).Select(_ => Mutations.Of(Good.ToJson(), random)),
        ];
        using var world = new World(isCluster);
        world.Start();
        world.Send(0, 121, count: 500, extras);

        var total = world.Finish()[("total", world.Rig.Timeline.StartOf(World.Ticks))];

        var eventsAlone = extras.Count(extra => CountsAlone(world.Rig, extra));
        Assert.InRange(eventsAlone, 50, 550);
        Assert.Equal(500 + eventsAlone, total);
    }

    private static bool CountsAlone(Rig rig, byte[] record)
    {
        using var decoder = new RecordDecoder(rig.Definition, new(new byte[16]), new());
        var result = DecodeResult.Retry;
        while (result == DecodeResult.Retry)
            result = decoder.Decode(record, [], null, 0);

        return result == DecodeResult.Event && decoder.Event.Time < rig.Timeline.StartOf(121).Ticks;
    }

    private static Dictionary<(string Series, DateTimeOffset Time), double> Releases(
        bool isCluster, bool capped, params byte[][] extra)
    {
        using var world = new World(isCluster, capped: capped);
        world.Start();
        world.Send(0, 12, count: 600, extra);
        world.MoveClock(4);
        world.Send(0, 12, count: 300);
        return world.Finish();
    }
}
