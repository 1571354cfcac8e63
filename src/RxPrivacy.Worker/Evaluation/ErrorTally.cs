using RxPrivacy.Releases;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>The errors of a metric's figures, each as a root mean square over all ticks, groups, keys and ranks.</summary>
internal sealed class ErrorTally
{
    private readonly HashSet<(PrivateGroup?, string)> _keys = [];
    private readonly HashSet<PrivateGroup> _groups = [];
    private RootMeanSquare _size;
    private RootMeanSquare _noise;
    private RootMeanSquare _clamping;
    private RootMeanSquare _cap;
    private RootMeanSquare _total;
    private long _covered;

    public long Figures { get; private set; }

    /// <summary>The figures that said "too little data".</summary>
    public long Withheld { get; private set; }

    /// <summary>How many different privately selected keys were ever released.</summary>
    public int KeysShown => _keys.Count;

    public int GroupsShown => _groups.Count;

    /// <summary>The size of the exact values themselves.</summary>
    public double Size => _size.Root;

    public double Noise => _noise.Root;

    public double Clamping => _clamping.Root;

    public double Cap => _cap.Root;

    public double Total => _total.Root;

    /// <summary>The part of the intervals that hold the value which the release estimates.</summary>
    public double Coverage => (double)_covered / _noise.Count;

    public void Add(in Figure figure, TrueValue truth)
    {
        Figures++;
        if (!figure.HasValue)
            Withheld++;
        if (figure.Key is not null)
            _keys.Add((figure.Group, figure.Key));
        if (figure.Group is not null)
            _groups.Add(figure.Group);

        _size.Add(truth.Exact);
        _noise.Add(figure.Value - truth.Bounded);
        _clamping.Add(truth.Bounded - truth.Capped);
        _cap.Add(truth.Capped - truth.Exact);
        _total.Add(figure.Value - truth.Exact);

        // An interval may have no width, and the two sums are rounded differently.
        var slack = 1e-9 * Math.Max(1, Math.Abs(truth.Bounded));
        if (figure.Low - slack <= truth.Bounded && truth.Bounded <= figure.High + slack)
            _covered++;
    }

    /// <summary>The root mean square of the values that are not NaN.</summary>
    private struct RootMeanSquare
    {
        private double _sum;

        public long Count { get; private set; }

        public readonly double Root => Math.Sqrt(_sum / Count);

        public void Add(double value)
        {
            if (double.IsNaN(value))
                return;

            _sum += value * value;
            Count++;
        }
    }
}
