namespace RxPrivacy.Definitions.Settings;

/// <summary>Finds the name that a person probably meant.</summary>
internal static class Spelling
{
    private const int LongestCompared = 100;

    /// <summary>The candidate fewest slips of the keyboard away, or null when there is no candidate.</summary>
    public static string? Nearest(string name, IEnumerable<string> candidates) =>
        candidates.MinBy(candidate => (Overlaps(name, candidate) ? Math.Min(2, Distance(name, candidate)) : Distance(name, candidate), Distance(name, candidate)));

    /// <summary>Whether one name could be a misspelling of the other.</summary>
    public static bool IsClose(string name, string candidate) => Distance(name, candidate) <= (candidate.Length <= 5 ? 1 : 2);

    private static bool Overlaps(string a, string b) =>
        Math.Min(a.Length, b.Length) >= 3 && (a.Contains(b, StringComparison.OrdinalIgnoreCase) || b.Contains(a, StringComparison.OrdinalIgnoreCase));

    // Insertions, deletions, substitutions and swaps of neighbours, whatever the case.
    private static int Distance(string first, string second)
    {
        var (a, b) = (Fold(first), Fold(second));
        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }

        return cost[a.Length, b.Length];
    }

    private static string Fold(string name) => name[..Math.Min(name.Length, LongestCompared)].ToUpperInvariant();
}
