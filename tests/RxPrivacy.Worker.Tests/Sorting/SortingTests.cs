using System.Diagnostics;
using System.Runtime.Versioning;
using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.Worker.Replay;
using RxPrivacy.Worker.Sorting;

namespace RxPrivacy.Worker.Tests.Sorting;

public sealed class SortingTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("rxprivacy-test-");

    public void Dispose() => _folder.Delete(recursive: true);

    [Theory]
    [InlineData(0, 1000)]
    [InlineData(50, 1)]
    [InlineData(20_000, 100_000)]
    [InlineData(20_000, 16 << 20)]
    public void Events_ComeBackWholeAndInOrderOfTime(int count, int runBytes)
    {
        var random = new Random(count);
        using var sorter = new EventSorter(_folder.FullName, runBytes);
        var events = Enumerable.Range(0, count).Select(Draw).ToList();
        events.ForEach(sorter.Add);
        sorter.Complete();

        List<string> sorted = [];
        var read = new DecodedEvent(metrics: 3);
        for (var last = 0L; sorter.NextTime is { } time; last = time)
        {
            sorter.Take(read);
            Assert.InRange(read.Time, last, time);
            sorted.Add(TextOf(read));
        }

        var offering = events.Where(e => e.Contributions.Any(offer => offer.Present));
        Assert.Equal(offering.Select(TextOf).Order(StringComparer.Ordinal), sorted.Order(StringComparer.Ordinal));

        DecodedEvent Draw(int user)
        {
            var drawn = new DecodedEvent(metrics: 3) { Time = random.Next(5000), User = new((ulong)user, 7) };
            drawn.Contributions[random.Next(3)] = new() { Present = true, Bin = random.Next(300), Value = -random.Next(3) / 2.0 };
            drawn.Contributions[random.Next(3)] = random.Next(4) switch
            {
                0 => new() { Present = true, Item = new(0, (ulong)user) },
                1 => new() { Present = true, Payload = new string('\ud800', random.Next(3) * 500) },
                _ => default,
            };
            return drawn;
        }

        static string TextOf(DecodedEvent e) => $"{e.Time} {e.User} " + string.Concat(e.Contributions.Select(
            offer => $"{offer.Present} {offer.Bin} {offer.Value} {offer.Item} {offer.Key is null} {offer.Key};"));
    }

    [Fact]
    public void SortedInput_GivesTheReleasesOfAnEngineThatHoldsEverything_ThoughManyEventsTie()
    {
        var timeline = new Timeline(DateTime.UnixEpoch, TimeSpan.FromMinutes(1), end: null);
        var pipeline = new PipelineSpec { Epsilon = 1, Tick = timeline.Tick, MaxEventsPerUser = 20 };
        MetricSpec[] metrics = [new() { Name = "m", Kind = MetricKind.Histogram, KeyCount = 50, Share = 1 }];
        var holding = Engine.Create(pipeline, metrics, NoiseSource.UnsafeNone());
        var fed = Engine.Create(pipeline, metrics, NoiseSource.UnsafeNone());
        using var sorter = new EventSorter(_folder.FullName, runBytes: 1 << 20);
        var random = new Random(1);
        var e = new DecodedEvent(metrics: 1);
        for (var i = 0; i < 300_000; i++)
        {
            e.Time = timeline.Start.AddSeconds(12 * random.Next(15)).Ticks;
            e.User = new((ulong)(10_000 * Math.Pow(random.NextDouble(), 2)), 0);
            e.Contributions[0] = new() { Present = true, Bin = random.Next(50) };
            holding.Add(timeline.TickOf(e.Time), e.Time, e.User, e.Contributions);
            sorter.Add(e);
        }

        sorter.Complete();
        var input = new SortedInput(fed, timeline, sorter);
        for (var tick = 0; tick < 4; tick++)
        {
            input.FeedNextTick();
            Assert.Equal(Close(holding), Close(fed));
        }

        Assert.Equal(holding.EventsOverCap, fed.EventsOverCap);

        static double[] Close(Engine engine)
        {
            var release = engine.Close()[0];
            return [.. Enumerable.Range(0, release.Count).Select(key => release[key].Value)];
        }
    }

    [Fact]
    [SupportedOSPlatform("linux")]
    public void SpillFile_HasNoName_IsItsOwnersAlone_AndHoldsNothingReadable()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux shows a process's open files.");
        var secret = "secret-secret-secret"u8.ToArray();
        using var file = new SpillFile(_folder.FullName);
        Frame[] frames = [file.Append(secret), file.Append(secret)];

        Assert.Empty(_folder.GetFileSystemInfos());
        var open = new DirectoryInfo($"/proc/{Environment.ProcessId}/fd").GetFiles().Single(IsInFolder).FullName;
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(open));

        // .NET would respect the file's lock.
        var copy = Path.Combine(_folder.FullName, "copy");
        using (var copying = Process.Start("cp", [open, copy]))
            copying.WaitForExit();

        var stored = File.ReadAllBytes(copy);
        Assert.Equal(-1, stored.AsSpan().IndexOf("secret"u8));
        Assert.NotEqual(stored[..(stored.Length / 2)], stored[(stored.Length / 2)..]);

        var read = new byte[secret.Length];
        file.Read(frames[1], read);
        Assert.Equal(secret, read);
        Assert.Throws<IOException>(() => file.Read(frames[1] with { Offset = 1 }, read));

        bool IsInFolder(FileInfo link) => link.LinkTarget?.Contains(_folder.Name, StringComparison.Ordinal) == true;
    }

    [Fact]
    public void FolderThatCannotTakeTheFile_IsNamed_WithTheWayOut()
    {
        var missing = Path.Combine(_folder.FullName, "missing");

        var failure = Assert.Throws<IOException>(() => new SpillFile(missing));

        Assert.Contains($"{missing} cannot take it. Set TMP", failure.Message, StringComparison.Ordinal);
    }
}
