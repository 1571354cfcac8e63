using System.Numerics;
using System.Runtime.InteropServices;

namespace RxPrivacy.Numerics;

/// <summary>Vectorised passes over a row, which holds one number for each of a metric's parallel streams.</summary>
internal static class Lanes
{
    /// <summary>into ← keep · into + factor · row.</summary>
    public static void Blend(Span<double> into, double keep, ReadOnlySpan<double> row, double factor)
    {
        var targets = MemoryMarshal.Cast<double, Vector<double>>(into);
        var sources = MemoryMarshal.Cast<double, Vector<double>>(row)[..targets.Length];
        for (var i = 0; i < targets.Length; i++)
            targets[i] = (targets[i] * keep) + (sources[i] * factor);

        for (var i = targets.Length * Vector<double>.Count; i < into.Length; i++)
            into[i] = (into[i] * keep) + (row[i] * factor);
    }

    /// <summary>into ← into + factor · row.</summary>
    public static void Add(Span<double> into, ReadOnlySpan<double> row, double factor = 1) => Blend(into, 1, row, factor);

    /// <summary>into ← into + factor · row, on exact integers.</summary>
    public static void Add(Span<Int128> into, ReadOnlySpan<Int128> row, long factor)
    {
        if (factor == 1)
        {
            for (var i = 0; i < into.Length; i++)
                into[i] += row[i];
        }
        else
        {
            // Two multiplications of words give the product modulo 2¹²⁸, which is faster than multiplying as Int128.
            var size = (ulong)Math.Abs(factor);
            for (var i = 0; i < into.Length; i++)
            {
                var value = row[i];
                var carry = Math.BigMul((ulong)value, size, out var low);
                var high = carry + ((ulong)(value >>> 64) * size);
                var product = new Int128(high, low);
                into[i] = factor >= 0 ? into[i] + product : into[i] - product;
            }
        }
    }

    /// <summary>New rows of zeros.</summary>
    public static T[][] Rows<T>(int count, int lanes) => [.. Enumerable.Range(0, count).Select(_ => new T[lanes])];
}
