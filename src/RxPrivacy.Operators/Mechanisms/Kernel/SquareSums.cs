namespace RxPrivacy.Mechanisms.Kernel;

/// <summary>
/// Sums of the squares of a series' first terms. It keeps every 64th sum and works out the rest from the one before, always
/// in the same order, so an answer does not depend on what was asked earlier. Not safe to share between threads.
/// </summary>
internal sealed class SquareSums(Func<long, double> term)
{
    private const int Stride = 64;

    private readonly List<double> _kept = [0];

    public double OfFirst(int count)
    {
        var whole = count / Stride;
        while (_kept.Count <= whole)
        {
            var from = (_kept.Count - 1) * Stride;
            _kept.Add(_kept[^1] + Between(from, from + Stride));
        }

        return _kept[whole] + Between(whole * Stride, count);
    }

    private double Between(int from, int to)
    {
        var sum = 0.0;
        for (var index = from; index < to; index++)
        {
            var value = term(index);
            sum += value * value;
        }

        return sum;
    }
}
