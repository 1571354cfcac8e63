using System.Collections.Concurrent;
using System.Text;
using RxPrivacy.Kafka;

namespace RxPrivacy.Soak.Harness;

/// <summary>All that a consumer of the output topic has seen.</summary>
internal sealed class ReleaseLog
{
    private readonly ConcurrentDictionary<(string Series, DateTime Time), Seen> _releases = new();
    private readonly ConcurrentQueue<string> _conflicts = new();

    /// <summary>The releases that were sent again with other bytes.</summary>
    public IReadOnlyCollection<string> Conflicts => _conflicts;

    /// <summary>How many were sent again, byte for byte.</summary>
    public int Repeats { get; private set; }

    public int Count => _releases.Count;

    public IEnumerable<(string Series, PublishedRelease Release)> All =>
        _releases.Select(entry => (entry.Key.Series, entry.Value.Release));

    public PublishedRelease Find(string series, DateTime time) => _releases.GetValueOrDefault((series, time)).Release;

    public void Add(byte[] key, byte[] value)
    {
        var release = PublishedRelease.Parse(value);
        var json = Encoding.UTF8.GetString(value);
        var place = (Encoding.UTF8.GetString(key), release.Time.UtcDateTime);
        if (_releases.TryAdd(place, new(release, json)))
            return;

        if (_releases[place].Json == json)
            Repeats++;
        else
            _conflicts.Enqueue($"two values: {_releases[place].Json} and {json}");
    }

    private readonly record struct Seen(PublishedRelease Release, string Json);
}
