using System.Collections.Immutable;
using RxPrivacy.Numerics;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>
/// A kernel of whole numbers, made of flat steps: a sum of boxes, each starting at age 0. A planned one drops after age 0,
/// which puts its zeros outside the unit circle (Eneström-Kakeya), so undoing it is stable.
/// <para>Guarantees: <see cref="SquaredNorm"/> is exact, if the kernel <see cref="IsDecreasing"/>.</para>
/// <para>The caller must: check that it is.</para>
/// </summary>
internal sealed class StepKernel
{
    /// <param name="layout">For each box, by rising length: its length, then its positive height.</param>
    public StepKernel(long[] layout)
    {
        Boxes = [.. layout.Chunk(2).Select(box => (Length: box[0], Height: box[1]))];
        Name = string.Join(' ', layout);
        First = Boxes.Sum(box => box.Height);
        Area = Boxes.Sum(box => box.Length * box.Height);
        Echoes = [.. Boxes.Select(box => (Rows: box.Length - 1, Factor: -(double)box.Height / First))];

        var age = 0L;
        var height = First;
        foreach (var box in Boxes)
        {
            IsDecreasing &= box.Length > age && box.Height > 0;
            SquaredNorm += (Fraction)(box.Length - age) * height * height;
            age = box.Length;
            height -= box.Height;
        }
    }

    public ImmutableArray<(long Length, long Height)> Boxes { get; }

    /// <summary>Whether the boxes come by rising length, each with a positive height. It is then never negative.</summary>
    public bool IsDecreasing { get; } = true;

    /// <summary>The sum of the squares of the heights at all ages.</summary>
    public Fraction SquaredNorm { get; }

    /// <summary>The height at age 0.</summary>
    public long First { get; }

    public long Length => Boxes[^1].Length;

    /// <summary>The sum of the heights at all ages.</summary>
    public long Area { get; }

    /// <summary>What undoes the kernel: for each box, the earlier ticks that it holds and the factor that removes them.</summary>
    public (long Rows, double Factor)[] Echoes { get; }

    /// <summary>The age by which the echo of undoing the kernel has died away.</summary>
    public long EchoLength => (16 * Length) + 64;

    /// <summary>The same text for equal kernels.</summary>
    public string Name { get; }
}
