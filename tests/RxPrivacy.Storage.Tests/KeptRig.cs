using System.Reactive.Subjects;
using Microsoft.Reactive.Testing;

namespace RxPrivacy.Storage.Tests;

/// <summary>A program with a kept pipeline, in virtual time. An event is a word, and its first letter is its user.</summary>
internal sealed class KeptRig : IDisposable
{
    public static readonly TimeSpan Tick = TimeSpan.FromTicks(100);

    private readonly string _root = Directory.CreateTempSubdirectory("rxprivacy-kept-").FullName;
    private readonly List<IDisposable> _started = [];

    public KeptRig() => Folder = Path.Combine(_root, "state");

    public string Folder { get; set; }

    public TestScheduler Scheduler { get; private set; } = new();

    public Subject<string> Source { get; private set; } = new();

    public PrivacyPipeline<string> Privacy { get; private set; }

    public IDisposable Kept { get; private set; }

    /// <summary>What the observers of the present run have seen.</summary>
    public List<(long End, double Value)> Seen { get; private set; } = [];

    public Exception Error { get; private set; }

    public bool IsCompleted { get; private set; }

    /// <summary>A pipeline with a clock and a source of its own, as a new process would have.</summary>
    public PrivacyPipeline<string> New(long now, bool isNoisy = false, double epsilon = 1, int? cap = null)
    {
        Scheduler = new();
        Scheduler.AdvanceTo(now);
        Source = new();
        Seen = [];
        Error = null;
        return new(epsilon, Tick, Scheduler)
        {
            Delta = 1e-6,
            UnsafeNoise = isNoisy ? null : UnsafeNoise.None,
            User = cap is { } most ? UserCap.Of((string word) => word[0], most) : null,
        };
    }

    public void Start(long now, bool isNoisy = false, int? cap = null) => Start(New(now, isNoisy, cap: cap));

    public void Start(PrivacyPipeline<string> privacy)
    {
        Privacy = privacy;
        Kept = privacy.KeepStateIn(Folder);
        _started.Add(Kept);
    }

    public PrivateMetric<PrivateValue> Count(string name = "count", double share = 0.5, Decay decay = null) =>
        Source.PrivateDecayedCount(Privacy.Share(share, name), decay ?? Decay.None);

    public IDisposable Follow(IObservable<PrivateValue> releases)
    {
        var seen = Seen;
        return releases.Subscribe(
            release => seen.Add((release.Time.UtcTicks, Math.Round(release.Value, 6))),
            error => Error = error,
            () => IsCompleted = true);
    }

    public void Feed(params string[] words) => Array.ForEach(words, Source.OnNext);

    /// <summary>The folder as a kill at this moment would leave it. The lock ends with a process, so it is left out.</summary>
    public string CrashImage() => Copy(Folder);

    public string Copy(string folder)
    {
        var copy = Directory.CreateDirectory(Path.Combine(_root, $"{Guid.NewGuid():N}")).FullName;
        foreach (var file in Directory.GetFiles(folder).Where(file => Path.GetFileName(file) != "lock"))
            File.Copy(file, Path.Combine(copy, Path.GetFileName(file)));

        return copy;
    }

    public void Dispose()
    {
        _started.ForEach(kept => kept.Dispose());
        Directory.Delete(_root, recursive: true);
    }
}
