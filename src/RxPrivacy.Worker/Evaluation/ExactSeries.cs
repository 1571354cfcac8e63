namespace RxPrivacy.Worker.Evaluation;

/// <summary>A decayed sum with no noise and no rounding onto a grid, to be asked at any tick.</summary>
internal sealed class ExactSeries
{
    private readonly ExactWeights _weights;

    // The ticks that have events, in order, and the sum of each.
    private readonly long[] _ticks;
    private readonly double[] _sums;

    // At place n, as of the first n of those ticks: the decayed sum under a half-life, and otherwise the running total.
    private readonly double[] _totals;

    // What each running total lost to rounding, so that one huge value does not blur the windows after it.
    private readonly double[] _lost;

    public ExactSeries(ExactWeights weights, IEnumerable<(long Tick, double Amount)> amounts)
    {
        var byTick = amounts
            .AggregateBy(amount => amount.Tick, 0.0, (sum, amount) => sum + amount.Amount)
            .OrderBy(pair => pair.Key)
            .ToList();
        _weights = weights;
        _ticks = [.. byTick.Select(pair => pair.Key)];
        _sums = [.. byTick.Select(pair => pair.Value)];
        _totals = new double[_ticks.Length + 1];
        _lost = new double[_ticks.Length + 1];
        for (var i = 0; i < _ticks.Length; i++)
        {
            var carried = _totals[i];
            if (i > 0 && weights.Kind == DecayKind.Exponential)
                carried *= weights.At(_ticks[i] - _ticks[i - 1]);

            _totals[i + 1] = carried + _sums[i];
            _lost[i + 1] = _lost[i] + LostInAdding(carried, _sums[i]);
        }
    }

    /// <summary>The sum as of a tick. Under windows, <paramref name="view"/> says which one.</summary>
    public double At(long tick, int view)
    {
        var count = CountUpTo(tick);
        return _weights.Kind switch
        {
            DecayKind.Exponential => count == 0 ? 0 : _totals[count] * _weights.At(tick - _ticks[count - 1]),
            DecayKind.Polynomial => WeightedSum(count, tick),
            DecayKind.Window => SumBetween(CountUpTo(tick - _weights.Windows[view]), count),
            _ => SumBetween(0, count),
        };
    }

    private static double LostInAdding(double one, double other)
    {
        var sum = one + other;
        return Math.Abs(one) >= Math.Abs(other) ? one - sum + other : other - sum + one;
    }

    private double WeightedSum(int count, long tick)
    {
        var sum = 0.0;
        for (var i = 0; i < count; i++)
            sum += _sums[i] * _weights.At(tick - _ticks[i]);

        return sum;
    }

    private double SumBetween(int from, int to) => _totals[to] - _totals[from] + (_lost[to] - _lost[from]);

    // How many of the ticks with events are no later than this one.
    private int CountUpTo(long tick)
    {
        var place = Array.BinarySearch(_ticks, tick);
        return place >= 0 ? place + 1 : ~place;
    }
}
