using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>Records the integers that a suggestion gives noise, and adds up the privacy loss between neighbours.</summary>
public sealed class VoteSensitivityTests
{
    private static readonly double[] Numbers = [0, 1, 1, 2.5, -3, 40, 1e-9, 1e300, double.NaN, double.NegativeInfinity];

    [Theory]
    [InlineData(1, true)]
    [InlineData(0.3, true)]
    [InlineData(1e-6, true)]
    [InlineData(1e6, true)]
    [InlineData(0.7, false)]
    public void OneUnit_CostsAtMostEpsilonAndTheWorstCostsAll(double epsilon, bool hasUser)
    {
        var random = new Random(1);
        var worst = 0.0;
        for (var round = 0; round < 200; round++)
        {
            var rows = Rows(random);
            var neighbour = hasUser ? rows.FindAll(row => row.User != rows[0].User) : rows[1..];

            worst = Math.Max(worst, Record(rows, epsilon, hasUser).LossTo(Record(neighbour, epsilon, hasUser)));
        }

        // The scale is rounded up to 24 bits. The slack above 1 is for this test's own doubles.
        Assert.InRange(worst / epsilon, 1 - 1e-6, 1 + 1e-12);
    }

    [Fact]
    public void OrderOfEvents_ChangesNoInteger()
    {
        var random = new Random(2);
        for (var round = 0; round < 50; round++)
        {
            var rows = Rows(random);
            var shuffled = rows.ToArray();
            random.Shuffle(shuffled);

            Assert.Equal(0, Record(rows, 1, hasUser: true).LossTo(Record(shuffled, 1, hasUser: true)));
        }
    }

    private static List<Row> Rows(Random random)
    {
        double Number() => Numbers[random.Next(Numbers.Length)];
        return [.. Enumerable.Range(0, random.Next(1, 60)).Select(_ => new Row(random.Next(5), Number(), Number()))];
    }

    private static Recorder Record(IEnumerable<Row> rows, double epsilon, bool hasUser)
    {
        var recorder = new Recorder();
        var noise = new UnsafeNoise(_ => recorder);
        Func<Row, double>[] values = [row => row.First, row => row.Second];
        _ = hasUser
            ? PrivateBounds.Suggest(rows, epsilon, row => row.User, values, noise)
            : PrivateBounds.Suggest(rows, epsilon, values, noise);
        return recorder;
    }

    private sealed record Row(int User, double First, double Second);

    private sealed class Recorder : NoiseSource
    {
        private readonly List<(Int128 Exact, double Scale)> _measured = [];

        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy)
        {
            var scale = Assert.IsType<DiscreteLaplace>(noise).Scale;
            foreach (var number in exact)
                _measured.Add((number, scale));
        }

        public double LossTo(Recorder other)
        {
            Assert.Equal(_measured.Select(each => each.Scale), other._measured.Select(each => each.Scale));
            var changes = _measured.Zip(other._measured, (mine, theirs) => (double)(mine.Exact - theirs.Exact) / mine.Scale);
            return changes.Sum(Math.Abs);
        }
    }
}
