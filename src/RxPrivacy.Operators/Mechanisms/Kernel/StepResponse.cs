using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Measurement;

namespace RxPrivacy.Mechanisms.Kernel;

/// <summary>
/// What one noise value adds to a running total at each later age, once the kernel is undone. It starts at 1 / the kernel's
/// first height. Each later value is the mean of the values one box's length earlier, weighted by the boxes' heights, and so
/// it levels off at 1 / the kernel's area. Only the ages before that are kept. Callers hold <see cref="Gate"/>.
/// </summary>
internal sealed class StepResponse
{
    // This many ages are worked out together. Boxes at least as long look only at earlier blocks, and so are vectorised.
    private const int Block = 64;

    // The response counts as level once its distances from that level, summed over a stretch as long as the kernel, are
    // below this part of its whole sum so far. Later values are means of these, so the distances only shrink.
    private const double Tolerance = 1e-7;

    private readonly (int Length, double Weight)[] _longBoxes;
    private readonly (int Length, double Weight)[] _shortBoxes;
    private readonly List<double> _values = [];
    private int _stretchStart;
    private double _stretchDistance;
    private bool _isLevel;

    public StepResponse(StepKernel kernel)
    {
        Kernel = kernel;
        Level = 1.0 / kernel.Area;
        Squares = new SquareSums(At);

        // Longest first, so that the value just worked out is the last to be waited for.
        var longestFirst = kernel.Boxes.Reverse();
        var boxes = longestFirst.Select(box => (Length: (int)box.Length, Weight: (double)box.Height / kernel.First));
        _longBoxes = [.. boxes.Where(box => box.Length >= Block)];
        _shortBoxes = [.. boxes.Where(box => box.Length < Block)];
    }

    public Lock Gate { get; } = new();

    public StepKernel Kernel { get; }

    /// <summary>The value at which the response levels off.</summary>
    public double Level { get; }

    /// <summary>The sums of the squares of the response.</summary>
    public SquareSums Squares { get; }

    /// <summary>Works out the first ages, and returns how many of them come before the response is level.</summary>
    public int Prepare(long ages)
    {
        while (_values.Count < ages && !_isLevel)
        {
            AddBlock();
            if (_values.Count - _stretchStart >= Kernel.Length)
                EndStretch();
        }

        return (int)Math.Min(ages, _values.Count);
    }

    /// <summary>The response at an age that <see cref="Prepare"/> has covered.</summary>
    public double At(long age) => age < _values.Count ? _values[(int)age] : Level;

    private void EndStretch()
    {
        _isLevel = _stretchDistance < Tolerance * Level * _values.Count;
        _stretchStart = _values.Count;
        _stretchDistance = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBlock()
    {
        var first = _values.Count;
        CollectionsMarshal.SetCount(_values, first + Block);
        var values = CollectionsMarshal.AsSpan(_values);
        values[first..].Clear();
        if (first == 0)
            values[0] = 1.0 / Kernel.First;

        foreach (var (length, weight) in _longBoxes)
        {
            var from = Math.Max(first, length);
            if (from < values.Length)
                Lanes.Add(values[from..], values[(from - length)..], weight);
        }

        for (var age = first; age < values.Length; age++)
        {
            var value = values[age];
            foreach (var (length, weight) in _shortBoxes)
            {
                if (length <= age)
                    value += weight * values[age - length];
            }

            values[age] = value;
            _stretchDistance += Math.Abs(value - Level);
        }
    }
}
