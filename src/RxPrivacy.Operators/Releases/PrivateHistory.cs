using RxPrivacy.Guards;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy;

/// <summary>
/// One tick's release, from which the sum over any window up to the declared longest can be read, at any later time and
/// from any thread. Reading spends nothing and draws no noise.
/// </summary>
public sealed class PrivateHistory
{
    private readonly PipelineSpec _pipeline;
    private readonly long _longest;
    private readonly Func<int, Figure> _over;

    internal PrivateHistory(
        DateTimeOffset time, PrivateGroup? group, PipelineSpec pipeline, long longest, Func<int, Figure> over)
    {
        Time = time;
        Group = group;
        _pipeline = pipeline;
        _longest = longest;
        _over = over;
    }

    /// <summary>The end of the tick; with one step per event, the time of the clock's scheduler, if it was given one.</summary>
    public DateTimeOffset Time { get; }

    /// <inheritdoc cref="PrivateValue.Group"/>
    public PrivateGroup? Group { get; }

    /// <summary>The sum over a window that ends at <see cref="Time"/>.</summary>
    /// <param name="window">The window's length. A part of a tick counts as a whole one.</param>
    /// <returns>The sum.</returns>
    public PrivateValue Over(TimeSpan window)
    {
        var steps = window > TimeSpan.Zero ? ViewSet.TicksIn(window, _pipeline) : 0;
        return Over(steps, nameof(window));
    }

    /// <summary>The sum over the latest steps.</summary>
    /// <param name="steps">The window's length in steps.</param>
    /// <returns>The sum.</returns>
    public PrivateValue Over(int steps) => Over(steps, nameof(steps));

    private PrivateValue Over(long steps, string name)
    {
        var isDeclared = steps >= 1 && steps <= _longest;
        Require.That(isDeclared, name, $"The window must be from 1 to {_longest} steps long, the longest that was declared.");
        return new(Time, _over((int)steps));
    }
}
