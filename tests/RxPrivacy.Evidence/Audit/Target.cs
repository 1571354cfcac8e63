using System.Reactive.Concurrency;
using System.Reactive.Linq;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Evidence.Audit;

/// <summary>An event of the audit.</summary>
internal readonly record struct Visit(int Tick, int Key = 0, double Value = 1, int User = 0);

/// <summary>Applies a public operator. Each step's release is its numbers, in a fixed order.</summary>
internal delegate IObservable<IEnumerable<PrivateValue>> Measure(IObservable<Visit> visits, PrivacyPipeline<Visit> privacy);

/// <summary>One operator under audit, with two neighbouring streams and the faults that must be caught in it.</summary>
internal sealed record Target(string Name, int Ticks, Visit[] One, Visit[] Other, Measure Measure)
{
    public const double Epsilon = 1;

    // Whether it has a value, and the four numbers of a release.
    private const int FeaturesPerValue = 5;

    private static readonly TimeSpan Tick = TimeSpan.FromDays(1);

    public double Delta { get; init; }

    public bool IsPerEvent { get; init; }

    /// <summary>With one step per event: after how many it is suspended and restored.</summary>
    public int? RestartsAfter { get; init; }

    public int? Cap { get; init; }

    public int? CapTicks { get; init; }

    /// <summary>The most numbers in one release.</summary>
    public int Width { get; init; } = 1;

    public Fault[] Faults { get; init; } = [Fault.HalfNoise];

    /// <summary>All that one run publishes, as a vector.</summary>
    public double[] Observe(Visit[] stream, Fault fault, NoiseSource noise)
    {
        var features = new double[Ticks * Width * FeaturesPerValue];
        var tick = 0;
        var visits = fault.Stream(stream);
        var faultyNoise = fault.Noise(noise);
        var privacy = Pipeline(faultyNoise);
        if (fault == Fault.PaperHistogram)
        {
            BinByBin(visits.ToObservable(ImmediateScheduler.Instance), noise).Subscribe(Note).Dispose();
        }
        else if (RestartsAfter is { } steps)
        {
            Measure(visits[..steps].ToObservable(ImmediateScheduler.Instance).Concat(Observable.Never<Visit>()), privacy)
                .Subscribe(Note);
            var restored = Pipeline(faultyNoise);
            restored.Restore(privacy.Suspend());
            Measure(visits[steps..].ToObservable(ImmediateScheduler.Instance), restored).Subscribe(Note).Dispose();
        }
        else
        {
            Measure(visits.ToObservable(ImmediateScheduler.Instance), privacy).Subscribe(Note).Dispose();
        }

        return tick == Ticks ? features : throw new InvalidOperationException($"{Name} released {tick} steps.");

        void Note(IEnumerable<PrivateValue> release)
        {
            foreach (var (place, value) in release.Index().Where(pair => pair.Item.HasValue && fault.Shows(stream, tick)))
            {
                ReadOnlySpan<double> numbers = [1, value.Value, value.StdDev, value.Low, value.High];
                numbers.CopyTo(features.AsSpan(((tick * Width) + place) * FeaturesPerValue));
            }

            tick++;
        }
    }

    // The paper's histogram: a count for each bin, each at the whole ε.
    private IObservable<IEnumerable<PrivateValue>> BinByBin(IObservable<Visit> visits, NoiseSource noise)
    {
        IObservable<PrivateValue> Count(int bin) =>
            visits.PrivateDecayedCount(Pipeline(noise).Share(1), Decay.Window(1), visit => visit.Key == bin);
        return Enumerable.Range(0, Width).Select(Count).Zip();
    }

    private PrivacyPipeline<Visit> Pipeline(NoiseSource noise)
    {
        var start = DateTimeOffset.UnixEpoch;
        var clock = IsPerEvent
            ? StepClock.PerEvent<Visit>()
            : StepClock.Recorded<Visit>(Tick, visit => start + (Tick * visit.Tick), start, start + (Tick * Ticks));
        return new(Epsilon, clock)
        {
            Delta = Delta,
            User = Cap is { } cap ? UserCap.Of((Visit visit) => visit.User, cap, Tick * CapTicks) : null,
            UnsafeNoise = new(_ => noise),
        };
    }
}
