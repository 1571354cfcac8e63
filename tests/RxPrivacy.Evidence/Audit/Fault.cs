using System.Collections.Concurrent;
using System.Numerics;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Evidence.Audit;

/// <summary>A mistake that is planted around the product, to show that the audit would notice it.</summary>
internal sealed record Fault(string Name)
{
    public static Fault None { get; } = new("none");

    public static Fault HalfNoise { get; } = LessNoise(0.5) with { Name = "half the noise" };

    public static Fault NoiseUsedTwice { get; } = new("one noise value used twice") { Noise = source => new Stuttering(source) };

    /// <summary>Raising all noise is to lower the threshold; it changes nothing about how private the sums are.</summary>
    public static Fault LowThreshold { get; } = new("threshold 3σ too low") { Noise = source => new Raised(source, 3) };

    public static Fault EmptyTicksSkipped { get; } =
        new("empty ticks skipped") { Shows = (stream, tick) => stream.Any(visit => visit.Tick == tick) };

    public static Fault ExactVerdict { get; } =
        new("\"too little data\" from the exact count") { Shows = (stream, _) => stream.Length > Targets.Crowd };

    public static Fault CapIgnored { get; } =
        new("cap ignored") { Stream = stream => [.. stream.Select((visit, i) => visit with { User = i })] };

    public static Fault PaperHistogram { get; } = new("the paper's sensitivity");

    public Func<NoiseSource, NoiseSource> Noise { get; init; } = source => source;

    public Func<Visit[], Visit[]> Stream { get; private init; } = stream => stream;

    public Func<Visit[], int, bool> Shows { get; private init; } = (_, _) => true;

    public static Fault LessNoise(double factor) => new($"noise × {factor}") { Noise = source => new Narrowed(source, factor) };

    private sealed class Narrowed(NoiseSource source, double factor) : NoiseSource
    {
        private static readonly ConcurrentDictionary<(bool IsLaplace, double Scale), Distribution> Known = new();

        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy) =>
            source.Perturb(exact, Narrow(noise), noisy);

        public override TreeNoise DrawAhead(LevelNoise[] levels, int lanes) =>
            source.DrawAhead([.. levels.Select(level => level with { Noise = (DiscreteLaplace)Narrow(level.Noise) })], lanes);

        private Distribution Narrow(Distribution noise) =>
            Known.GetOrAdd((noise is DiscreteLaplace, noise.Scale * factor), Create);

        private static Distribution Create((bool IsLaplace, double Scale) key) =>
            key.IsLaplace ? new DiscreteLaplace(Fraction.Exactly(key.Scale)) : new DiscreteGaussian(new BigInteger(key.Scale));
    }

    private sealed class Raised(NoiseSource source, double scales) : NoiseSource
    {
        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy)
        {
            source.Perturb(exact, noise, noisy);
            foreach (ref var value in noisy)
                value += scales * noise.Scale;
        }
    }

    // The second measurement gets the first one's noise. All others are sound.
    private sealed class Stuttering(NoiseSource source) : NoiseSource
    {
        private int _calls;
        private double _first;

        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy)
        {
            source.Perturb(exact, noise, noisy);
            if (++_calls == 1)
                _first = noisy[0] - (double)exact[0];
            else if (_calls == 2)
                noisy[0] = (double)exact[0] + _first;
        }
    }
}
