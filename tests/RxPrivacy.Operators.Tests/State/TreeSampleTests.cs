using System.Globalization;
using System.Reactive.Subjects;

namespace RxPrivacy.Operators.Tests.State;

/// <summary>
/// Each format version counted 437 steps with noise and was suspended, in the middle of its blocks. It then wrote down the first
/// releases that it made from those bytes, without noise.
/// </summary>
public sealed class TreeSampleTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Trees_GoOnAsTheirOwnVersionDid_AndLaterDrawAhead(int version)
    {
        var sample = Path.Combine(AppContext.BaseDirectory, "State", "Samples", $"v{version}-trees");
        var privacy = new PrivacyPipeline<int>(3, StepClock.PerEvent<int>()) { UnsafeNoise = UnsafeNoise.None };
        privacy.Restore(File.ReadAllBytes($"{sample}.bin"));
        using var events = new Subject<int>();
        List<PrivateValue> releases = [];
        var window = Count("window", Decay.Window(300));
        Count("fading", Decay.Exponential(0.998));
        var total = Count("total", Decay.RunningTotal(1023));

        Enumerable.Range(0, 900).ToList().ForEach(events.OnNext);

        foreach (var (place, cells) in File.ReadAllLines($"{sample}.csv").Select(line => line.Split(',')).Index())
        {
            Assert.Equal(double.Parse(cells[1], CultureInfo.InvariantCulture), releases[place].Value, 1e-4);
            Assert.Equal(double.Parse(cells[2], CultureInfo.InvariantCulture), releases[place].StdDev, 1e-4);
        }

        Assert.Equal(300, releases[^3].Value, 1e-6);
        Assert.Equal(1, LateStdDev(metric: 0) / window.StdDev, 0.04);
        Assert.InRange(LateStdDev(metric: 2), total.StdDevOfPlainTree.Value, double.MaxValue);

        double LateStdDev(int metric) =>
            Math.Sqrt(releases.Chunk(3).TakeLast(300).Average(step => Math.Pow(step[metric].StdDev, 2)));

        Forecast Count(string name, Decay decay)
        {
            var counts = events.PrivateDecayedCount(privacy.Share(0.3, name), decay);
            counts.Subscribe(releases.Add);
            return counts.Forecast;
        }
    }
}
