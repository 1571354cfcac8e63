namespace RxPrivacy.Evidence.Sqlp;

/// <summary>Ranks from 1 to a count, with P(rank) ∝ (rank + q)^(−s).</summary>
internal sealed class ZipfMandelbrot
{
    private readonly double[] _cumulative;

    public ZipfMandelbrot(int count, double q, double s)
    {
        _cumulative = new double[count];
        var sum = 0.0;
        for (var i = 0; i < count; i++)
        {
            sum += Math.Pow(i + 1 + q, -s);
            _cumulative[i] = sum;
        }
    }

    public int Sample(Random random)
    {
        var place = _cumulative.AsSpan().BinarySearch(random.NextDouble() * _cumulative[^1]);
        return (place < 0 ? ~place : place) + 1;
    }
}
