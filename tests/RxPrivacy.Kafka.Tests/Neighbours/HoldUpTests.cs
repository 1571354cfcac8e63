using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Neighbours;

/// <summary>One record may keep the worker waiting for any time. Which of the others count must stay the same.</summary>
public sealed class HoldUpTests
{
    [Theory]
    [InlineData(false, HoldUp.Reading, false)]
    [InlineData(false, HoldUp.Reading, true)]
    [InlineData(false, HoldUp.Storing, false)]
    [InlineData(false, HoldUp.Publishing, false)]
    [InlineData(true, HoldUp.Reading, false)]
    [InlineData(true, HoldUp.Reading, true)]
    [InlineData(true, HoldUp.Publishing, false)]
    public void LateAndFarAheadEvents_StayOut_WhateverIsHeldUp(bool isCluster, HoldUp holdUp, bool restarts)
    {
        using var plain = new World(isCluster);
        using var held = new World(isCluster, holdUp);

        var without = Run(plain, extra: null, restarts);
        var with = Run(held, World.AvroRecord, restarts);

        Assert.Empty(plain.Rig.Faults(World.Ticks));
        Assert.Equal(without.Keys.ToHashSet(), with.Keys.ToHashSet());

        // The extra event has a time and a user, and so takes part in the count alone.
        Assert.All(without, release => Assert.Equal(release.Value + (release.Key.Series == "total" ? 1 : 0), with[release.Key]));
    }

    [Theory]
    [InlineData(HoldUp.Nothing)]
    [InlineData(HoldUp.Reading)]
    public void NewMetric_TakesOnlyWhatCameAfterIt_ReadOrNot(HoldUp holdUp)
    {
        using var world = new World(isCluster: false, holdUp);
        world.Start();
        world.Send(World.AvroRecord, partition: 0);
        world.Send(5, 10, count: 300);
        world.Stop();

        // The second restart shows that what the first one noted was stored.
        world.AddMetric("""{ "name": "added", "kind": "count", "share": 0.25 }""");
        world.Start();
        world.Stop();
        world.Start();
        world.Send(5, 10, count: 70);
        var releases = world.Finish();

        var end = world.Rig.Timeline.StartOf(World.Ticks);
        Assert.Equal(371, releases[("total", end)]);
        Assert.Equal(70, releases[("added", end)]);
    }

    [Theory]
    [InlineData(HoldUp.Nothing)]
    [InlineData(HoldUp.Reading)]
    public void LaterEnd_TakesOnlyWhatCameAfterIt_ReadOrNot(HoldUp holdUp)
    {
        using var world = new World(isCluster: false, holdUp);
        world.Rig.Settings["end"] = world.Rig.Timeline.StartOf(5);
        world.Start();
        world.Send(World.AvroRecord, partition: 0);
        world.Send(5, 10, count: 300);
        world.Stop();

        world.Rig.Settings["end"] = world.Rig.Timeline.StartOf(World.Ticks);
        world.Start();
        world.Send(5, 10, count: 70);

        Assert.Equal(71, world.Finish()[("total", world.Rig.Timeline.StartOf(World.Ticks))]);
    }

    private static Dictionary<(string Series, DateTimeOffset Time), double> Run(World world, byte[] extra, bool restarts)
    {
        List<Viewing> counted = world.Rig.Fed;
        world.Start();
        if (extra is not null)
            world.Send(extra, partition: 1);

        counted.AddRange(world.Send(0, 121, count: 300));
        world.MoveClock(1);
        world.Send(122, 125, count: 200);

        // From here on those would be near enough, if they were judged when they are read.
        world.MoveClock(6);
        world.Send(0, 6, count: 1000);
        counted.AddRange(world.Send(6, 127, count: 300));
        if (restarts)
        {
            world.Stop();
            world.Start(now: 9);
        }

        return world.Finish();
    }
}
