using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Kafka.Surveys;

/// <summary>What the clock and the settings make of a survey. Times are <see cref="DateTime.Ticks"/>.</summary>
internal sealed class SurveyRules(PipelineDefinition definition, Func<Timeline> grid)
{
    /// <summary>How far ahead of the clock an event may be dated and still wait for its tick.</summary>
    public static readonly TimeSpan FutureLimit = TimeSpan.FromHours(2);

    // It changes once, when a stored state is loaded, and only if the time-zone database has.
    private Timeline Grid => grid();

    // No tick past the end is fenced, so that the end can be moved later.
    private long LastDue => definition.End is { } end ? Grid.EndOf(Grid.TickOf(end.Ticks - 1)).Ticks : long.MaxValue;

    /// <summary>The end of the latest tick whose grace is over.</summary>
    public long DueAt(DateTime now)
    {
        var firstOpenTick = Grid.TickOf(now.Ticks - definition.Grace.Ticks);
        return Math.Min(Grid.StartOf(firstOpenTick).Ticks, LastDue);
    }

    /// <summary>
    /// The first time that is too far ahead. It stops at the pipeline's end, so that if the end is moved, an event
    /// that came before the move stays out whether or not it had been read.
    /// </summary>
    public long HorizonAt(DateTime now)
    {
        var farthestTick = Grid.TickOf((now + FutureLimit).Ticks);
        return Math.Min(Grid.EndOf(farthestTick).Ticks, definition.End?.Ticks ?? long.MaxValue);
    }

    /// <summary>Whether a survey fences the pipeline's last tick. No other follows it.</summary>
    public bool IsLast(Survey survey) => survey.Due >= LastDue;
}
