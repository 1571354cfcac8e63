using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Privacy.Voting;

namespace RxPrivacy.Operators.Tests.Privacy.Voting;

public sealed class BallotTests
{
    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(-0.0, 0, 0)]
    [InlineData(10, 7, 10)]
    [InlineData(10.01, 10, 15)]
    [InlineData(0.3, 0.2, 0.3)]
    [InlineData(-10, -10, -7)]
    [InlineData(double.Epsilon, 0, 1e-6)]
    [InlineData(-1e-9, -1e-6, 0)]
    [InlineData(7e14, 5e14, 7e14)]
    [InlineData(double.MaxValue, 7e14, double.PositiveInfinity)]
    [InlineData(double.MinValue, double.NegativeInfinity, -7e14)]
    public void Value_LiesBetweenTheEndsOfItsBin(double value, double lower, double upper)
    {
        var grid = VoteGrid.Values;

        var bin = grid.BinOf(value);

        Assert.Equal((lower, upper), (grid.LowerEndOf(bin), grid.UpperEndOf(bin)));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(4, 4)]
    [InlineData(6, 7)]
    [InlineData(11, 15)]
    [InlineData(1e9, 1e6)]
    public void Count_IsRoundedUpToACap(double count, double cap) =>
        Assert.Equal(cap, VoteGrid.Counts.UpperEndOf(VoteGrid.Counts.BinOf(count)));

    [Fact]
    public void Unit_VotesForTheMostEventsInAnyOneMetric()
    {
        var ballot = new Ballot(1, values: 0, asksEvents: true);
        foreach (var metric in new[] { 0, 1, 1, 0, 1, 2 })
            ballot.AddEvent(new ItemId(1, 0), metric);

        var counts = ballot.Measure(NoiseSource.UnsafeNone()).Events.Counts.Values.ToArray();

        Assert.Equal((1, 1), (counts.Sum(), counts[VoteGrid.Counts.BinOf(3)]));
    }

    [Fact]
    public void SecondMeasurement_IsRefused()
    {
        var ballot = new Ballot(1, values: 1, asksEvents: false);
        ballot.Measure(NoiseSource.Secure());

        Assert.Throws<InvalidOperationException>(() => ballot.Measure(NoiseSource.Secure()));
    }
}
