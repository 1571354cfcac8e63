using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>A source whose samples a test chooses. It draws ahead in the plainest way, by keeping them all.</summary>
internal abstract class ScriptedNoise : NoiseSource
{
    public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy) =>
        Add(exact, Draw(noise, exact.Length), noisy);

    public override TreeNoise DrawAhead(LevelNoise[] levels, int lanes) => new Tree(this, levels, lanes);

    protected abstract double[] Draw(Distribution noise, int lanes);

    private static void Add(ReadOnlySpan<Int128> exact, double[] samples, Span<double> noisy)
    {
        for (var lane = 0; lane < exact.Length; lane++)
            noisy[lane] = (double)exact[lane] + samples[lane];
    }

    private sealed class Tree(ScriptedNoise source, LevelNoise[] levels, int lanes) : TreeNoise
    {
        private readonly Queue<double[]>[] _undealt = [.. levels.Select(_ => new Queue<double[]>())];

        public override void Open(int level, Span<double> residuals)
        {
            var own = level == levels.Length - 1 ? source.Draw(levels[level].Noise, lanes) : _undealt[level].Dequeue();
            own.CopyTo(residuals);
            for (var child = 0; child < levels[level].Span / levels[level - 1].Span; child++)
            {
                var samples = source.Draw(levels[level - 1].Noise, lanes);
                _undealt[level - 1].Enqueue(samples);
                for (var lane = 0; lane < lanes; lane++)
                    residuals[lane] -= samples[lane];
            }
        }

        public override void Perturb(ReadOnlySpan<Int128> tick, Span<double> noisy) => Add(tick, _undealt[0].Dequeue(), noisy);
    }
}
