namespace RxPrivacy.Definitions.Settings;

/// <summary>Finds the name that a person probably meant.</summary>
internal static class Spelling
{
    private const int LongestCompared = 100;
    private const int LongestShortName = 5;
    private const int ShortestOverlap = 3;
    private const int SlipsOfOverlap = 2;

    /// <summary>The candidate fewest slips of the keyboard away, or null when there is no candidate.</summary>
    public static string? Nearest(string name, IEnumerable<string> candidates) =>
        candidates.MinBy(candidate => Remoteness(name, candidate));

    /// <summary>Whether a name could be a misspelling of the candidate: by one slip if that is short, and else by two.</summary>
    public static bool IsClose(string name, string candidate)
    {
        var mostSlips = candidate.Length <= LongestShortName ? 1 : 2;
        return Distance(name, candidate) <= mostSlips;
    }

    // A name that holds the other, as "timestamp" holds "time", counts as near. The true distance then breaks ties.
    private static (int Slips, int Distance) Remoteness(string name, string candidate)
    {
        var distance = Distance(name, candidate);
        var slips = Overlaps(name, candidate) ? Math.Min(distance, SlipsOfOverlap) : distance;
        return (slips, distance);
    }

    private static bool Overlaps(string a, string b)
    {
        if (Math.Min(a.Length, b.Length) < ShortestOverlap)
            return false;

        return a.Contains(b, StringComparison.OrdinalIgnoreCase) || b.Contains(a, StringComparison.OrdinalIgnoreCase);
    }

    // The fewest insertions, deletions, substitutions and swaps of neighbours, whatever the case.
    private static int Distance(string first, string second)
    {
        var a = Fold(first);
        var b = Fold(second);

        // cost[i, j] is the distance between the first i characters of a and the first j of b.
        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
            cost[i, 0] = i;
        for (var j = 0; j <= b.Length; j++)
            cost[0, j] = j;

        for (var i = 1; i <= a.Length; i++)
        {
            for (var j = 1; j <= b.Length; j++)
            {
                var byInsertionOrDeletion = Math.Min(cost[i, j - 1], cost[i - 1, j]) + 1;
                var bySubstitution = cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                cost[i, j] = Math.Min(byInsertionOrDeletion, bySubstitution);

                var endsSwapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (endsSwapped)
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }

        return cost[a.Length, b.Length];
    }

    private static string Fold(string name) => name[..Math.Min(name.Length, LongestCompared)].ToUpperInvariant();
}
