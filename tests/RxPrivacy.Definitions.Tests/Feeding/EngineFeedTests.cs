using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Feeding;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Tests.Feeding;

public sealed class EngineFeedTests
{
    private static readonly Timeline Timeline = new(new DateTime(2024, 1, 1), TimeSpan.FromHours(1), end: null);
    private static readonly PipelineSpec Pipeline = new() { Epsilon = 1, Tick = Timeline.Tick };
    private static readonly MetricSpec Count = new() { Name = "n", Kind = MetricKind.Count, Share = 1 };

    private readonly Engine _engine = Engine.Create(Pipeline, [Count], NoiseSource.UnsafeNone());
    private readonly EngineFeed _feed;

    public EngineFeedTests() => _feed = new(_engine, Timeline);

    [Theory]
    [InlineData(0)]
    [InlineData(32_768)]
    [InlineData(200_001)]
    public void AnyNumberOfEvents_ReachTheEngineOnce(int count)
    {
        Feed(count, Timeline.Start);
        Feed(count, Timeline.Start);

        Assert.Equal(2 * count, _engine.Close()[0][0].Value);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(200_001)]
    public void EngineThatThrows_StopsTheReaderWithItsException(int count) =>
        Assert.Throws<ArgumentOutOfRangeException>(() => Feed(count, Timeline.Start.AddDays(-1)));

    private void Feed(int count, DateTime time)
    {
        for (var i = 0; i < count; i++)
            _feed.Add(time.Ticks, default, [new() { Present = true }]);

        _feed.Settle();
    }
}
