using RxPrivacy.Definitions.Settings;
using RxPrivacy.Specs;

namespace RxPrivacy.Kafka.Surveys;

/// <summary>What the clock and the settings make of a survey. Times are <see cref="DateTime.Ticks"/>.</summary>
internal sealed class SurveyRules(PipelineDefinition definition, Timeline grid)
{
    /// <summary>How far ahead of the clock an event may be dated and still wait for its tick.</summary>
    public static readonly TimeSpan FutureLimit = TimeSpan.FromHours(2);

    // No tick past the end is fenced, so that the end can be moved later.
    private readonly long _lastDue = EndOfLastTick(definition, grid);

    /// <summary>The end of the latest tick whose grace is over.</summary>
    public long DueAt(DateTime now)
    {
        var firstOpenTick = grid.TickOf(now.Ticks - definition.Grace.Ticks);
        return Math.Min(grid.StartOf(firstOpenTick).Ticks, _lastDue);
    }

    /// <summary>
    /// The first time that is too far ahead. It stops at the pipeline's end, so that if the end is moved, an event
    /// that came before the move stays out whether or not it had been read.
    /// </summary>
    public long HorizonAt(DateTime now)
    {
        var farthestTick = grid.TickOf((now + FutureLimit).Ticks);
        return Math.Min(grid.EndOf(farthestTick).Ticks, definition.End?.Ticks ?? long.MaxValue);
    }

    /// <summary>Whether a survey fences the pipeline's last tick. No other follows it.</summary>
    public bool IsLast(Survey survey) => survey.Due >= _lastDue;

    private static long EndOfLastTick(PipelineDefinition definition, Timeline grid)
    {
        if (definition.End is not { } end)
            return long.MaxValue;

        var lastTick = grid.TickOf(end.Ticks - 1);
        return grid.EndOf(lastTick).Ticks;
    }
}
