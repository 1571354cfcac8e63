using System.Diagnostics;
using System.Reactive.Subjects;
using RxPrivacy.Soak.Harness;
using static System.FormattableString;

namespace RxPrivacy.Soak.Runs;

/// <summary>
/// A program with a kept pipeline, to be killed. Its users send events without end, far past their cap for life. It prints each
/// release as its metric, its time and its value.
/// </summary>
internal static class KeptProgram
{
    public const int Cap = 3;

    public static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(20);

    public static int Run(string folder, int users)
    {
        var privacy = new PrivacyPipeline<int>(1e6, Tick) { User = UserCap.Of((int user) => user, Cap) };
        using var kept = privacy.KeepStateIn(folder);
        using var events = new Subject<int>();

        // The first is exact. The second is all noise, which would give away a tick that is measured twice.
        foreach (var (name, share) in new[] { ("total", 0.5), ("noisy", 1e-7) })
        {
            events.PrivateDecayedCount(privacy.Share(share, name), Decay.None)
                .Subscribe(count => Console.WriteLine(Invariant($"{name} {count.Time.UtcTicks} {count.Value:R};")));
        }

        for (var clock = Stopwatch.StartNew(); clock.Elapsed < Wait.Patience; Thread.Sleep(1))
            events.OnNext(Random.Shared.Next(users));

        return 0;
    }
}
