using System.Runtime.InteropServices;

namespace RxPrivacy.Privacy.Noise;

/// <summary>
/// Independent discrete Laplace samples whose sum is known before any of them is used, in constant space. It keeps only their
/// tally: for each sign, how many there are and their total size.
/// <para>Guarantees: the values that are dealt have exactly the joint distribution of those that were added, and the same sum.
/// A sequence's chance is in proportion to exp(−Σ|z| / b), which the tally fixes. So given the tally, all sequences that have it
/// are equally likely, and dealing picks one of them uniformly.</para>
/// <para>The caller must: add fresh samples of one discrete Laplace distribution, and all of them before it deals any.</para>
/// </summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal struct LaplaceBatch
{
    /// <summary>The most samples that one holds.</summary>
    public const int Capacity = short.MaxValue;

    // A sample z from 0 up has the size z, and one below 0 the size −1 − z. So under either sign, any size from 0 up can occur.
    private long _sizeFromZero;
    private long _sizeBelowZero;
    private short _fromZero;
    private short _belowZero;

    public readonly int Count => _fromZero + _belowZero;

    public readonly long Sum => checked(_sizeFromZero - _sizeBelowZero - _belowZero);

    public void Add(long sample)
    {
        if (sample >= 0)
        {
            _fromZero++;
            _sizeFromZero = checked(_sizeFromZero + sample);
        }
        else
        {
            _belowZero++;
            _sizeBelowZero = checked(_sizeBelowZero + (-1 - sample));
        }
    }

    /// <summary>Takes the next sample out.</summary>
    public long Deal(RandomBits bits)
    {
        if (Count == 0)
            throw new InvalidOperationException("This batch of noise is used up.");

        // Every order of the signs goes with the same number of sequences, so each is as likely as any other.
        var isBelowZero = bits.Below(Count) < _belowZero;
        if (isBelowZero)
            return -1 - TakeFirstPart(ref _sizeBelowZero, ref _belowZero, bits);

        return TakeFirstPart(ref _sizeFromZero, ref _fromZero, bits);
    }

    // Of all ways to write a total T as m parts in a row, the share whose first part is at least x is the product of
    // (T + i − x) / (T + i) over i = 1 … m − 1. That is the chance that uniform numbers below each T + i are all at least x.
    private static long TakeFirstPart(ref long total, ref short parts, RandomBits bits)
    {
        var first = total;
        for (var i = 1; i < parts; i++)
            first = Math.Min(first, bits.Below(checked(total + i)));

        total -= first;
        parts--;
        return first;
    }
}
