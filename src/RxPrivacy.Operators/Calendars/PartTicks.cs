using static System.FormattableString;

namespace RxPrivacy.Calendars;

/// <summary>Words for a range that begins or ends inside a tick. A release of part of a tick looks like any other.</summary>
internal static class PartTicks
{
    /// <summary>A sentence for each such end.</summary>
    /// <param name="grid">The ticks.</param>
    /// <param name="start">The start, if one was given.</param>
    /// <param name="end">The end, likewise.</param>
    public static IEnumerable<string> Explain(Timeline grid, DateTime? start, DateTime? end)
    {
        var wholeUnits = grid.Between(DateTime.MinValue, end: null);
        if (grid.Tick.Unit is { } unit && start is { } first && !wholeUnits.IsBoundary(first))
            yield return $"start lies inside a {unit.Name()}, so the first tick covers less than the others.";

        if (end is { } last && !grid.IsBoundary(last))
        {
            var tickEnd = grid.EndOf(grid.TickOf(last.Ticks));
            yield return "end lies inside the last tick, which therefore covers less than the others. "
                + Invariant($"For a whole one, make it {tickEnd:yyyy-MM-ddTHH:mm:ss.FFFFFFFZ}.");
        }
    }
}
