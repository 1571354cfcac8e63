using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Operators.Tests.Privacy.Noise;

public sealed class TreeNoiseTests
{
    private static readonly LevelNoise[] Levels = [new(1, new(2)), new(3, new(3)), new(6, new(1))];

    // The chance of a sequence depends on its tally alone, so dealing must give each sequence of that tally equally often.
    [Theory]
    [InlineData(new long[] { 0, 0, 4 }, 15)]
    [InlineData(new long[] { 2, 1, -1, -3 }, 72)]
    [InlineData(new long[] { -2, -2, -1, -1, -1 }, 15)]
    public void Batch_DealsEverySequenceOfItsTally_EquallyOften(long[] samples, int sequences)
    {
        const int TimesEach = 2000;
        var bits = RandomBits.UnsafeSeeded(1);
        var batch = default(LaplaceBatch);
        Array.ForEach(samples, sample => batch.Add(sample));

        var counts = Enumerable.Range(0, sequences * TimesEach).CountBy(_ => DealAll(batch)).Select(each => each.Value).ToList();

        Assert.Equal(sequences, counts.Count);
        var misfit = counts.Sum(count => Math.Pow(count - TimesEach, 2) / TimesEach);
        Assert.InRange(misfit, 0, sequences + (4.5 * Math.Sqrt(2 * sequences)));

        string DealAll(LaplaceBatch copy)
        {
            var dealt = Array.ConvertAll(samples, _ => copy.Deal(bits));
            Assert.Equal((samples.Sum(), samples.Sum(Math.Abs)), (dealt.Sum(), dealt.Sum(Math.Abs)));
            return string.Join(' ', dealt);
        }
    }

    // The samples are worked back from what comes out, as someone who knew the data could do.
    [Fact]
    public void EveryBlocksSample_HasItsLevelsDistribution_AndIsIndependentOfTheOthers()
    {
        const int Lanes = 40_000;
        var tree = NoiseSource.UnsafeSeeded(2).DrawAhead(Levels, Lanes);
        List<(DiscreteLaplace Noise, double[] Samples)> blocks = [];
        Block(level: 2);
        Block(level: 2);

        var tolerance = 4.5 / Math.Sqrt(Lanes);
        foreach (var (place, (noise, samples)) in blocks.Index())
        {
            var ratio = Math.Exp(-1 / noise.Scale);
            foreach (var value in Enumerable.Range(-4, 9))
            {
                var chance = (1 - ratio) / (1 + ratio) * Math.Pow(ratio, Math.Abs(value));
                Assert.Equal(chance, (double)samples.Count(sample => sample == value) / Lanes, tolerance * Math.Sqrt(chance));
            }

            foreach (var (_, other) in blocks.Take(place))
            {
                Assert.Equal(0, Correlation(samples, other), tolerance);
                Assert.Equal(0, Correlation([.. samples.Select(Math.Abs)], [.. other.Select(Math.Abs)]), tolerance);
            }
        }

        double[] Block(int level)
        {
            var samples = new double[Lanes];
            if (level == 0)
                tree.Perturb(new Int128[Lanes], samples);
            else
                tree.Open(level, samples);

            for (var child = 0; level > 0 && child < Levels[level].Span / Levels[level - 1].Span; child++)
                samples = [.. samples.Zip(Block(level - 1), (sum, ofChild) => sum + ofChild)];

            blocks.Add((Levels[level].Noise, samples));
            return samples;
        }
    }

    [Fact]
    public void Data_ChangesNoResidualAndNoSample()
    {
        static List<double> Noise(long data)
        {
            var tree = NoiseSource.UnsafeSeeded(3).DrawAhead(Levels, lanes: 1);
            List<double> noise = [];
            var row = new double[1];
            for (var tick = 0; tick < 60; tick++)
            {
                foreach (var level in ((int[])[2, 1]).Where(level => tick % Levels[level].Span == 0))
                {
                    tree.Open(level, row);
                    noise.Add(row[0]);
                }

                tree.Perturb([data * tick], row);
                noise.Add(row[0] - (data * tick));
            }

            return noise;
        }

        Assert.Equal(Noise(0), Noise(-1_000_003));
    }

    [Fact]
    public void UseOutOfTurn_Throws_AndGivesNoTickWithoutNoise()
    {
        var tree = NoiseSource.Secure().DrawAhead(Levels, lanes: 1);
        Assert.Throws<InvalidOperationException>(() => tree.Perturb([5], new double[1]));

        tree = NoiseSource.Secure().DrawAhead(Levels, lanes: 1);
        tree.Open(2, new double[1]);
        Assert.Throws<InvalidOperationException>(() => tree.Open(2, new double[1]));
    }

    [Fact]
    public void TickThatOpensEveryBlock_TakesFewRandomBytesMoreThanAnother()
    {
        const int Lanes = 200;
        LevelNoise[] levels = [new(1, new(4)), new(20, new(4)), new(400, new(4))];
        var random = new Random(1);
        var fills = 0;
        var tree = new SampledTreeNoise(levels, Lanes, new RandomBits(Fill, bufferLength: 64));

        var costs = Enumerable.Range(0, 800).Select(Cost).ToList();

        Assert.InRange(costs.Max(), 1, 5 * costs.Average());

        void Fill(byte[] buffer)
        {
            fills++;
            random.NextBytes(buffer);
        }

        int Cost(int tick)
        {
            fills = 0;
            foreach (var level in ((int[])[2, 1]).Where(level => tick % levels[level].Span == 0))
                tree.Open(level, new double[Lanes]);

            tree.Perturb(new Int128[Lanes], new double[Lanes]);
            return fills;
        }
    }

    private static double Correlation(double[] one, double[] other)
    {
        var (meanOfOne, meanOfOther) = (one.Average(), other.Average());
        var products = one.Zip(other, (a, b) => (a - meanOfOne) * (b - meanOfOther)).Sum();
        return products / Math.Sqrt(one.Sum(a => Math.Pow(a - meanOfOne, 2)) * other.Sum(b => Math.Pow(b - meanOfOther, 2)));
    }
}
