using System.Reactive.Linq;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Evidence.Audit;

/// <summary>Noise drawn ahead, with and without a restart, and the faults that are peculiar to it.</summary>
internal static class AheadTargets
{
    // The window's blocks have this span, and after a restart it measures ticks alone.
    private const int Window = 24;
    private const int Span = 10;

    private static readonly Fault UsedTwice = new("one noise value used twice") { Noise = source => new Stuttering(source) };
    private static readonly Fault SeesData = new("a correction that sees data") { Noise = source => new Peeking(source) };
    private static readonly Fault Resumed =
        new("an abandoned block's sum measured again") { Noise = source => new Resuming(source) };
    private static readonly Fault Stored = new("its noise used again") { Noise = source => new Hoarding(source) };

    public static IReadOnlyList<Target> All { get; } =
    [
        new("noise drawn ahead", 2 * Span, Steps(2 * Span, first: 0), Steps(2 * Span, first: 1), Sum)
        {
            IsPerEvent = true,
            Faults = [Fault.HalfNoise, UsedTwice, SeesData],
        },
        new("noise drawn ahead, across a restart", 11, Steps(11, first: 0), Steps(11, first: 1), Sum)
        {
            IsPerEvent = true,
            RestartsAfter = 9,
            Faults = [Resumed, Stored],
        },
    ];

    private static Visit[] Steps(int count, double first) =>
        [.. Enumerable.Range(0, count).Select(step => new Visit(step, Value: step == 0 ? first : 0))];

    private static IObservable<IEnumerable<PrivateValue>> Sum(IObservable<Visit> visits, PrivacyPipeline<Visit> privacy) => visits
        .PrivateDecayedCount(privacy.Share(1, "count"), Decay.Window(Window), visit => visit.Value > 0)
        .Select(release => (IEnumerable<PrivateValue>)[release]);

    // Passes everything on, and lets a fault at each tick of the one lane.
    private abstract class Meddler(NoiseSource source) : NoiseSource
    {
        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy)
        {
            source.Perturb(exact, noise, noisy);
            noisy[0] = AfterRestart((double)exact[0], noisy[0]);
        }

        public override TreeNoise DrawAhead(LevelNoise[] levels, int lanes) => new Tree(this, source.DrawAhead(levels, lanes));

        protected virtual double Ahead(double exact, double noisy) => noisy;

        protected virtual double Residual(double honest) => honest;

        protected virtual double AfterRestart(double exact, double noisy) => noisy;

        private sealed class Tree(Meddler meddler, TreeNoise tree) : TreeNoise
        {
            public override void Open(int level, Span<double> residuals)
            {
                tree.Open(level, residuals);
                residuals[0] = meddler.Residual(residuals[0]);
            }

            public override void Perturb(ReadOnlySpan<Int128> tick, Span<double> noisy)
            {
                tree.Perturb(tick, noisy);
                noisy[0] = meddler.Ahead((double)tick[0], noisy[0]);
            }
        }
    }

    // The second tick gets the first one's noise.
    private sealed class Stuttering(NoiseSource source) : Meddler(source)
    {
        private readonly List<double> _samples = [];

        protected override double Ahead(double exact, double noisy)
        {
            _samples.Add(noisy - exact);
            return _samples.Count == 2 ? exact + _samples[0] : noisy;
        }
    }

    // Each tick's correction takes in the exact sum of the blocks before its own.
    private sealed class Peeking(NoiseSource source) : Meddler(source)
    {
        private double _sum;

        protected override double Residual(double honest) => honest + (Span * _sum);

        protected override double Ahead(double exact, double noisy)
        {
            _sum += exact;
            return noisy;
        }
    }

    // The open block's exact sum is stored, and goes into the first measurement after the restart.
    private sealed class Resuming(NoiseSource source) : Meddler(source)
    {
        private double _stored;

        protected override double Ahead(double exact, double noisy)
        {
            _stored += exact;
            return noisy;
        }

        protected override double AfterRestart(double exact, double noisy) => noisy + Interlocked.Exchange(ref _stored, 0);
    }

    // The block's samples are stored, and the restarted run begins with the first of them again.
    private sealed class Hoarding(NoiseSource source) : Meddler(source)
    {
        private readonly Queue<double> _stored = [];

        protected override double Ahead(double exact, double noisy)
        {
            _stored.Enqueue(noisy - exact);
            return noisy;
        }

        protected override double AfterRestart(double exact, double noisy) => exact + _stored.Dequeue();
    }
}
