using System.Diagnostics;
using System.Reactive.Linq;
using static System.FormattableString;

namespace RxPrivacy.Benchmarks;

/// <summary>The processor time of a pipeline that has no events, beside that of Rx's own timer at the same rate.</summary>
internal static class Idle
{
    private const int Rounds = 5;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(1);

    public static void Print(TextWriter output)
    {
        for (var round = 0; round < Rounds; round++)
        {
            var privacy = new PrivacyPipeline<int>(1, Tick);
            var interval = CoresOf(Observable.Interval(Tick));
            var pipeline = CoresOf(Observable.Never<int>().PrivateDecayedCount(privacy.Share(1), Decay.Window(60)));
            output.WriteLine(Invariant($"Interval {interval:F3} cores, pipeline {pipeline:F3}: {pipeline / interval:F2} times"));
        }
    }

    private static double CoresOf<T>(IObservable<T> sequence)
    {
        using var subscription = sequence.Subscribe();
        Thread.Sleep(TimeSpan.FromSeconds(1));
        var before = Environment.CpuUsage.TotalTime;
        var clock = Stopwatch.StartNew();
        Thread.Sleep(TimeSpan.FromSeconds(3));
        return (Environment.CpuUsage.TotalTime - before) / clock.Elapsed;
    }
}
