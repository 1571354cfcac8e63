using System.Globalization;
using System.Runtime.CompilerServices;
using RxPrivacy.Guards;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// Clamps values and rounds them to whole units. A unit is the power of ten that gives the larger bound nine digits,
/// so that decimal amounts add up exactly.
/// <para>Guarantees: every finite value lands from <see cref="Low"/> to <see cref="High"/>, because each step is monotone.</para>
/// <para>The caller must: pass finite values only, and take the sensitivity from those two, not from the raw bounds.</para>
/// </summary>
internal sealed class ValueGrid
{
    private readonly double _min;
    private readonly double _max;

    private ValueGrid(double min, double max, double unitsPerOne)
    {
        _min = min;
        _max = max;
        UnitsPerOne = unitsPerOne;
        Low = ToUnits(min);
        High = ToUnits(max);
    }

    /// <summary>The grid of a count: every event is one unit.</summary>
    public static ValueGrid Counting { get; } = new(1, 1, 1);

    public double UnitsPerOne { get; }

    public long Low { get; }

    public long High { get; }

    public static ValueGrid For((double Min, double Max)? bounds)
    {
        if (bounds is not var (min, max))
            return Counting;

        Require.That(Math.Abs(min) <= 1e100, "min", "min must be a finite number, of size at most 1e100.");
        Require.That(Math.Abs(max) <= 1e100, "max", "max must be a finite number, of size at most 1e100.");
        Require.That(max - min >= 1e-100, "max", "max must be greater than min.");

        var exponent = DecimalExponent(Math.Max(Math.Abs(min), Math.Abs(max)));
        var unitsPerOne = double.Parse(FormattableString.Invariant($"1E{8 - exponent}"), CultureInfo.InvariantCulture);
        return new(min, max, unitsPerOne);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ToUnits(double value)
    {
        var clamped = double.MinNative(double.MaxNative(value, _min), _max);
        return double.ConvertToIntegerNative<long>(Math.Round(clamped * UnitsPerOne));
    }

    /// <summary>A positive total in whole units, or the largest <see cref="long"/>. A part of a unit is dropped.</summary>
    public long UnitsWithin(double total)
    {
        // The product of two doubles can fall just short of the whole number that was meant.
        const double Slack = 1 + 1e-15;
        return double.ConvertToInteger<long>(total * UnitsPerOne * Slack);
    }

    // Read from the decimal form, which unlike a logarithm is the same on every machine.
    private static int DecimalExponent(double number)
    {
        var text = number.ToString("E16", CultureInfo.InvariantCulture);
        var afterMark = text.IndexOf('E', StringComparison.Ordinal) + 1;
        return int.Parse(text.AsSpan(afterMark), CultureInfo.InvariantCulture);
    }
}
