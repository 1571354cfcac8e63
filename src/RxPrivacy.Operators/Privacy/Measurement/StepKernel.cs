using RxPrivacy.Numerics;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>
/// A decreasing kernel of whole numbers, made of flat steps: a sum of boxes, each starting at age 0. It drops after
/// age 0, which puts its zeros outside the unit circle (Eneström-Kakeya), so undoing it is stable.
/// </summary>
internal sealed class StepKernel
{
    /// <param name="layout">For each box, by rising length: its length, then its positive height.</param>
    public StepKernel(long[] layout)
    {
        Boxes = [.. layout.Chunk(2).Select(box => (box[0], box[1]))];
        Name = string.Join(' ', layout);
        First = Boxes.Sum(box => box.Height);
        Area = Boxes.Sum(box => box.Length * box.Height);
        Echoes = [.. Boxes.Select(box => (box.Length - 1, -(double)box.Height / First))];
        var (age, height) = (0L, First);
        foreach (var box in Boxes)
        {
            SquaredNorm += (Fraction)(box.Length - age) * height * height;
            (age, height) = (box.Length, height - box.Height);
        }
    }

    public (long Length, long Height)[] Boxes { get; }

    /// <summary>What undoes the kernel: for each box, how many earlier ticks it holds and the factor that takes them out.</summary>
    public (long Rows, double Factor)[] Echoes { get; }

    /// <summary>The height at age 0.</summary>
    public long First { get; }

    public long Length => Boxes[^1].Length;

    /// <summary>The sum of the heights at all ages.</summary>
    public long Area { get; }

    /// <summary>The age by which the echo of undoing the kernel has died away.</summary>
    public long EchoLength => (16 * Length) + 64;

    /// <summary>The same text for equal kernels.</summary>
    public string Name { get; }

    public Fraction SquaredNorm { get; }
}
