using RxPrivacy.Engines;
using RxPrivacy.Operators.Tests.Evidence;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Releases;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Operators.Tests.Mechanisms;

/// <summary>Noise drawn ahead, in one run and across restarts.</summary>
public sealed class AheadTreeTests
{
    private static readonly PipelineSpec Pipeline = new() { Epsilon = 1, Tick = TimeSpan.FromSeconds(1) };

    private static readonly Dictionary<string, Decay> Decays = new()
    {
        ["short window"] = Decay.Window(25),
        ["window"] = Decay.Window(70),
        ["window of three levels"] = Decay.Window(600),
        ["windows"] = Decay.Windows([7, 200]),
        ["exponential"] = Decay.Exponential(0.99),
        ["polynomial"] = Decay.Polynomial(0.2),
        ["custom"] = Decay.Custom(age => 1 - (age / 300.0), 200),
        ["running total"] = Decay.RunningTotal(500),
    };

    public static MatrixTheoryData<string, int> Histories { get; } = new(Decays.Keys, [0, 1, 6, 60]);

    // Each lane gets one sample alone, as large as its standard deviation. So the squares of the lanes add up to the variance.
    [Theory]
    [MemberData(nameof(Histories))]
    public void StdDev_IsExactAtEveryTick_UnderAnyRestarts(string decay, int restarts)
    {
        var random = new Random(restarts);
        var metric = Histogram(Decays[decay], keys: 3500);
        var noise = new OneSampleForEachLane();

        // A polynomial's far weights are summed by an integral.
        var tolerance = decay == "polynomial" ? 1e-4 : 1e-9;
        foreach (var release in Run(metric, noise, ticks: 800, [.. Enumerable.Range(0, restarts).Select(_ => random.Next(700))]))
        {
            foreach (var view in Figures(release).GroupBy(figure => figure.View))
                Assert.Equal(1, view.Sum(figure => Math.Pow(figure.Value / figure.StdDev, 2)), tolerance);
        }

        Assert.True(MetricPlan.Create(Pipeline, metric).DrawsAhead);
    }

    [Fact]
    public void StdDevOfADistinctCount_IsExactToo()
    {
        var metric = Subject.All["distinct"].Under(Decay.Window(60), Mechanism.Auto).In(1500).Metric;

        Assert.True(MetricPlan.Create(Pipeline, metric).DrawsAhead);
        foreach (var release in Run(metric, new OneSampleForEachLane(), ticks: 300, restarts: [10, 59, 60, 150, 151]))
            Assert.Equal(1, Figures(release).Sum(figure => figure.Value * figure.Value) / Math.Pow(release[0].StdDev, 2), 1e-9);
    }

    [Theory]
    [InlineData("window")]
    [InlineData("exponential")]
    [InlineData("running total")]
    public void AfterRestarts_IntervalsCover_AndValuesAreUnbiased(string decay)
    {
        const int Keys = 6000;
        var releases = Run(Histogram(Decays[decay], Keys), NoiseSource.UnsafeSeeded(1), ticks: 120, restarts: [22, 70]);

        foreach (var figures in releases.Where((_, tick) => tick % 10 == 2).Select(Figures))
        {
            Assert.Equal(0, figures.Average(figure => figure.Value / figure.StdDev), 4.5 / Math.Sqrt(Keys));
            Assert.InRange(figures.Average(figure => figure.Low <= 0 && figure.High >= 0 ? 1.0 : 0), 0.937, 0.975);
        }
    }

    [Fact]
    public void Restart_CostsAWindowNothingOnceItHasPassed_AndFrequentOnesGiveThePlainTree()
    {
        var metric = Histogram(Decay.Window(64), keys: 1);
        var forecast = MetricPlan.Create(Pipeline, metric).Forecast;

        Assert.Equal(forecast.StdDev, LastStdDev([100]), 0.01);
        Assert.Equal(forecast.StdDevOfPlainTree.Value, LastStdDev([.. Enumerable.Range(1, 1000)]), 0.01);
        Assert.Equal(forecast.StdDevOfPlainTree.Value, LastStdDev([.. Enumerable.Range(1, 25).Select(n => n * 40)]), 0.01);

        double LastStdDev(int[] restarts)
        {
            var last = Run(metric, NoiseSource.UnsafeNone(), ticks: 1000, restarts).Skip(280);
            return Math.Sqrt(last.Average(release => Math.Pow(release[0].StdDev, 2)));
        }
    }

    [Fact]
    public void StoredTotal_KeepsThePlainTree_UnlessItStartsAgainEachDay()
    {
        var stored = Pipeline with { IsStored = true, Timeline = new(DateTime.UnixEpoch, TimeSpan.FromSeconds(1), end: null) };

        Assert.False(MetricPlan.Create(stored, Histogram(Decay.None, keys: 1)).DrawsAhead);
        Assert.False(MetricPlan.Create(stored, Histogram(Decay.Since(CalendarUnit.Month), keys: 1)).DrawsAhead);
        Assert.True(MetricPlan.Create(stored, Histogram(Decay.Since(CalendarUnit.Day), keys: 1)).DrawsAhead);
        Assert.True(MetricPlan.Create(stored, Histogram(Decay.Window(64), keys: 1)).DrawsAhead);
    }

    [Fact]
    public void DistinctCount_RestartedInEveryWindow_HasThePlainTreesError_AndRecovers()
    {
        var metric = Subject.All["distinct"].Under(Decay.Window(60), Mechanism.Auto).Metric;
        var forecast = MetricPlan.Create(Pipeline, metric).Forecast;
        int[] restarts = [.. Enumerable.Range(1, 40).Select(n => n * 7)];

        var windows = Run(metric, NoiseSource.UnsafeNone(), ticks: 480, restarts)
            .Chunk(60)
            .Select(window => Math.Sqrt(window.Average(release => Math.Pow(release[0].StdDev, 2))))
            .ToList();

        Assert.Equal(forecast.StdDevOfPlainTree.Value, windows[3], 0.01);
        Assert.Equal(forecast.StdDev, windows[7], 0.01);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(1.3)]
    [InlineData(2)]
    [InlineData(3)]
    public void NoIntervalAndNoWindow_IsWorseThanUnderThePlainTree(double epsilon)
    {
        Decay[] decays =
        [
            Decay.Polynomial(0.5), Decay.Polynomial(0.55), Decay.Exponential(0.97), Decay.Exponential(0.98),
            Decay.Windows([1, 30]),
        ];
        foreach (var metric in decays.Concat(Decays.Values).Select(decay => Histogram(decay, keys: 1)))
        {
            var pipeline = Pipeline with { Epsilon = epsilon };
            var ours = MetricPlan.Create(pipeline, metric).Forecast;
            var plain = MetricPlan.Create(pipeline, metric with { Mechanism = Mechanism.PlainTree }).Forecast;

            Assert.InRange(ours.Margin, 0, plain.Margin);
            Assert.All(ours.StdDevs.Zip(plain.StdDevs), pair => Assert.InRange(pair.First, 0, pair.Second));
        }
    }

    [Fact]
    public void NoiseTooWideForItsIntegers_KeepsThePlainTree()
    {
        var sum = Subject.All["sum"].Under(Decay.Window(1024), Mechanism.Auto).Metric;
        var heavy = Pipeline with { Epsilon = 1e-6, MaxEventsPerUser = 1000 };

        Assert.True(MetricPlan.Create(Pipeline, sum).DrawsAhead);
        Assert.False(MetricPlan.Create(heavy, sum).DrawsAhead);
    }

    // Two runs hand out the same residuals and ticks. They differ in which of the later ticks has which noise.
    [Fact]
    public void SavedState_HoldsNothingOfTheNoiseThatLiesAhead()
    {
        byte[] Saved(int placeOfLargeSample)
        {
            var engine = Engine.Create(Pipeline, [Histogram(Decay.Window(64), keys: 1)], new OneLargeSample(placeOfLargeSample));
            for (var tick = 0; tick < 5; tick++)
                engine.Close();

            var store = new MemoryStore();
            engine.Save(store);
            return store.ToBytes();
        }

        Assert.Equal(Saved(8), Saved(12));
        Assert.NotEqual(Saved(8), Saved(3));
    }

    [Fact]
    public void TwoCopiesOfAState_AndTheRunThatSavedIt_ShareNoLaterNoise()
    {
        const int Keys = 5000;
        var metric = Histogram(Decay.Window(64), Keys);
        var original = Engine.Create(Pipeline, [metric], NoiseSource.UnsafeSeeded(1));
        var before = Enumerable.Range(0, 5).Select(_ => Figures(original.Close()[0])).ToList()[^1];
        var store = new MemoryStore();
        original.Save(store);

        Engine[] engines = [original, Copy(seed: 2), Copy(seed: 3)];
        var steps = Array.ConvertAll(
            engines, engine => Figures(engine.Close()[0]).Zip(before, (now, earlier) => now.Value - earlier.Value).ToArray());

        foreach (var (one, other) in ((int, int)[])[(0, 1), (0, 2), (1, 2)])
        {
            var products = steps[one].Zip(steps[other], (a, b) => a * b).Sum();
            var scale = Math.Sqrt(steps[one].Sum(a => a * a) * steps[other].Sum(b => b * b));
            Assert.Equal(0, products / scale, 4.5 / Math.Sqrt(Keys));
        }

        Engine Copy(int seed) =>
            Engine.Restore(Pipeline, [metric], NoiseSource.UnsafeSeeded(seed), store, 5, isIncremental: false);
    }

    private static MetricSpec Histogram(Decay decay, int keys) =>
        new() { Name = "m", Kind = MetricKind.Histogram, KeyCount = keys, Share = 1, Decay = decay };

    private static Figure[] Figures(MetricRelease release) => [.. Enumerable.Range(0, release.Count).Select(i => release[i])];

    private static IEnumerable<MetricRelease> Run(MetricSpec metric, NoiseSource noise, int ticks, int[] restarts)
    {
        var store = new MemoryStore();
        var engine = Engine.Create(Pipeline, [metric], noise);
        for (var tick = 0; tick < ticks; tick++)
        {
            // A save that no restart follows must change nothing.
            if (restarts.Contains(tick) || tick % 37 == 0)
                engine.Save(store);
            if (restarts.Contains(tick))
                engine = Engine.Restore(Pipeline, [metric], noise, store, tick);

            yield return engine.Close()[0];
        }
    }

    private sealed class OneSampleForEachLane : ScriptedNoise
    {
        private int _drawn;

        protected override double[] Draw(Distribution noise, int lanes)
        {
            var samples = new double[lanes];
            samples[_drawn++] = Math.Sqrt(noise.Variance);
            return samples;
        }
    }

    private sealed class OneLargeSample(int place) : ScriptedNoise
    {
        private int _drawn;

        protected override double[] Draw(Distribution noise, int lanes) => [_drawn++ == place ? 1000 : 1];
    }
}
