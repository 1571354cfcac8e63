using RxPrivacy.Soak.Harness;
using RxPrivacy.Soak.Runs;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Tests.Durability;

public sealed class StoredSampleTests
{
    // Format 2 also has an early form, from before the cap numbered its users.
    public static TheoryData<string, string, bool> Samples =>
    [
        .. from version in Enumerable.Range(1, StoredEntry.FormatVersion).Select(number => $"v{number}").Append("v2-early")
           from name in StateSample.Names
           from isRestarted in (bool[])[false, true]
           select (version, name, isRestarted),
    ];

    // If this fails, stored states can no longer be read: raise the format version and migrate them.
    [Theory]
    [MemberData(nameof(Samples))]
    public void SampleOfEachVersion_GoesOnAsIfNeverStopped(string version, string name, bool isRestarted)
    {
        var folder = Path.Combine(AppContext.BaseDirectory, "Durability", "Samples", version, name);
        using var resumed = StateSample.Resume(folder, name);
        using var unbroken = StateSample.Prepare(name);
        unbroken.Settings["metrics"] = resumed.Settings["metrics"].DeepClone();

        // The second start reads what the first has rewritten, while ticks and a period from the sample are still open.
        if (isRestarted)
        {
            using var first = resumed.Host(StateSample.StoredTicks + 1, StateSample.Options());
            first.Until(() => first.Pipeline.Counters.TicksPublished == 2, "the stored tick and the next");
        }

        foreach (var host in new[] { resumed.Host(options: StateSample.Options()), unbroken.Host() })
            host.Finish();

        var releases = resumed.Releases;
        var publishedUntil = resumed.Timeline.StartOf(StateSample.PublishedTicks);
        var expected = unbroken.Releases.All.Where(sent => sent.Release.Time > publishedUntil).ToList();
        Assert.Equal(
            resumed.Definition.Metrics.Select(metric => metric.Name).Order(),
            expected.Select(sent => sent.Release.Metric).Distinct().Order());
        Assert.Equal(expected.Count, releases.Count);
        foreach (var (series, release) in expected)
        {
            var actual = releases.Find(series, release.Time.UtcDateTime);

            // This metric has a filter, and so took other events while its cap was shared.
            var hadSharedCap = (version, name, release.Metric) is ("v1", "gaussian", "genres");
            var value = hadSharedCap ? GenreAfterTheSharedCap(resumed, release) : release.Value;
            var tolerance = 0.02 + (20 * (release.High - release.Low));
            var distance = Math.Abs((actual?.Value - value) ?? double.NaN);
            Assert.True(actual?.Value == value || distance <= tolerance, $"{actual} should be {value}");
        }
    }

    // Until the sample was taken, every event used up the cap of two. From then on, only those of a listed genre do.
    private static double GenreAfterTheSharedCap(Rig rig, PublishedRelease release)
    {
        var sampled = rig.Timeline.StartOf(StateSample.StoredTicks);
        var admitted = rig.Fed
            .Where(viewing => viewing.Time < sampled || Viewing.Genres.Contains(viewing.Genre))
            .GroupBy(viewing => (viewing.User, Period: rig.Timeline.TickOf(viewing.Time.Ticks) / 4))
            .SelectMany(period => period.OrderBy(viewing => viewing.Time).Take(2));
        var end = release.Time.UtcDateTime;
        var inWindow = admitted.Where(viewing => viewing.Time < end && viewing.Time >= end.AddMinutes(-8));
        return inWindow.Count(viewing => viewing.Genre == release.Key);
    }
}
