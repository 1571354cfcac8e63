using RxPrivacy.Privacy.Voting;

namespace RxPrivacy.Evidence.Accuracy;

/// <summary>
/// Suggests a cap and one value's bounds at ε = 1, for made-up users with one event each, and compares <c>max</c> with the
/// point of the grid that the exact votes give.
/// </summary>
internal static class SuggestionReport
{
    private const int Runs = 2000;
    private const int ThinRuns = 200_000;
    private const int MostThinUsers = 1000;

    // A bound is wild if it lies this many times beyond every value, or has a sign that none has.
    private const double WildFactor = 10;

    private static readonly int[] Sizes = [300, 700, 1000, 3000, 10_000];

    private static readonly (string Name, Func<Random, double> Draw)[] Shapes =
    [
        ("whole numbers from 1 to 10", random => random.Next(1, 11)),
        ("exponential, mean 40", random => -40 * Math.Log(1 - random.NextDouble())),
        ("log-normal, median 30, σ = 1", random => 30 * Math.Exp(Normal(random))),
        ("log-normal, median 30, σ = 2", random => 30 * Math.Exp(2 * Normal(random))),
        ("Pareto from 1, α = 1.2", random => Math.Pow(1 - random.NextDouble(), -1 / 1.2)),
    ];

    public static bool Print(TextWriter output)
    {
        output.Table(
            $"Runs of {Runs:N0} in which max is given / is the exact votes' point / is within a step of it, in per cent.",
            ["Values", .. Sizes.Select(users => $"{users:N0} users")]);
        foreach (var (name, draw) in Shapes)
            output.Row([name, .. Sizes.Select(users => Score(draw, users))]);

        var (given, wild) = CountWild();
        output.WriteLine();
        output.WriteLine($"Of {ThinRuns:N0} runs with 0 to {MostThinUsers:N0} users, {given:N0} gave bounds, {wild} wild ones.");
        return wild == 0;
    }

    private static string Score(Func<Random, double> draw, int users)
    {
        var grid = VoteGrid.Values;
        List<int> misses = [];
        for (var seed = 0; seed < Runs; seed++)
        {
            var values = Sample(draw, users, seed);
            var exact = values.Order().ElementAt((int)Math.Ceiling(0.95 * users) - 1);
            if (Suggest(values, seed).Values[0] is var (_, max))
                misses.Add(Math.Abs(grid.BinOf(max) - grid.BinOf(exact)));
        }

        int[] counts = [misses.Count, misses.Count(steps => steps == 0), misses.Count(steps => steps <= 1)];
        return string.Join(" / ", counts.Select(count => $"{100.0 * count / Runs:0.#}"));
    }

    private static (int Given, int Wild) CountWild()
    {
        var given = 0;
        var wild = 0;
        for (var seed = 0; seed < ThinRuns; seed++)
        {
            var values = Sample(Shapes[seed % Shapes.Length].Draw, users: seed % (MostThinUsers + 1), seed);
            var found = Suggest(values, seed);
            var isWild = found.MaxEvents > WildFactor;
            if (found.Values[0] is var (min, max))
            {
                given++;
                isWild |= values.Length == 0 || min < values.Min() / WildFactor || max > values.Max() * WildFactor;
            }

            wild += isWild ? 1 : 0;
        }

        return (given, wild);
    }

    private static SuggestedBounds Suggest(double[] values, int seed) => PrivateBounds.Suggest(
        Enumerable.Range(0, values.Length), epsilon: 1, user => user, [user => values[user]], UnsafeNoise.Seeded(seed));

    private static double[] Sample(Func<Random, double> draw, int users, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, users).Select(_ => draw(random))];
    }

    private static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
}
