using System.Reactive.Linq;

namespace RxPrivacy.Operators.Tests;

/// <summary>The event of most tests. Ticks are minutes from <see cref="Start"/>.</summary>
internal sealed record Sale(double Minute, double Amount = 1, string Shop = "a", int? User = 0)
{
    public static readonly DateTimeOffset Start = new(2024, 1, 1, 0, 0, 0, TimeSpan.Zero);
    public static readonly TimeSpan Tick = TimeSpan.FromMinutes(1);
    public static readonly string[] Shops = ["b", "a", "c"];

    public DateTimeOffset Time => Start.AddMinutes(Minute);

    public static StepClock<Sale> Over(int ticks) =>
        StepClock.Recorded<Sale>(Tick, sale => sale.Time, Start, Start + (Tick * ticks));

    /// <summary>A pipeline over recorded sales, without noise unless some is given.</summary>
    public static PrivacyPipeline<Sale> Recorded(
        int ticks,
        double delta = 0,
        UnsafeNoise noise = null,
        double epsilon = 1,
        double confidence = 0.95,
        UserCap<Sale> user = null) =>
        new(epsilon, Over(ticks))
        {
            Delta = delta,
            UnsafeNoise = noise ?? UnsafeNoise.None,
            Confidence = confidence,
            User = user,
        };

    /// <summary>Sales in no order, with amounts from −3 to 12 and one shop that is not listed.</summary>
    public static Sale[] Many(Random random, int count, int ticks, int users = 12)
    {
        Sale Draw() => new(
            Minute: random.NextDouble() * ticks,
            Amount: random.Next(-300, 1200) / 100.0,
            Shop: "abcd"[random.Next(4)].ToString(),
            User: random.Next(users));
        return [.. Enumerable.Range(0, count).Select(_ => Draw())];
    }
}

internal static class Sequences
{
    /// <summary>Everything that a sequence gives while it is being subscribed to. It must have completed by then.</summary>
    public static List<T> All<T>(this IObservable<T> sequence)
    {
        List<T> items = [];
        var completed = false;
        using var subscription = sequence.Subscribe(items.Add, () => completed = true);
        Assert.True(completed);
        return items;
    }

    /// <summary>Values without noise, to six places.</summary>
    public static double[] Values(this IObservable<PrivateValue> releases) =>
        [.. releases.Select(release => Math.Round(release.Value, 6)).All()];
}
