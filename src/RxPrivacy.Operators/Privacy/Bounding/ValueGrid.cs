using System.Globalization;
using System.Runtime.CompilerServices;
using RxPrivacy.Guards;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// Clamps values and rounds them to whole units. A unit is the power of ten that gives the larger bound nine digits,
/// so that decimal amounts add up exactly.
/// </summary>
internal sealed class ValueGrid
{
    private readonly double _min;
    private readonly double _max;

    private ValueGrid(double min, double max, double unitsPerOne)
    {
        (_min, _max, UnitsPerOne) = (min, max, unitsPerOne);
        (Low, High) = (ToUnits(min), ToUnits(max));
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

        // Read from the decimal form, which unlike a logarithm is the same on every machine.
        var text = Math.Max(Math.Abs(min), Math.Abs(max)).ToString("E16", CultureInfo.InvariantCulture);
        var exponent = int.Parse(text.AsSpan(text.IndexOf('E', StringComparison.Ordinal) + 1), CultureInfo.InvariantCulture);
        return new(min, max, double.Parse(FormattableString.Invariant($"1E{8 - exponent}"), CultureInfo.InvariantCulture));
    }

    /// <summary>Every step is monotone, so any finite value lands between <see cref="Low"/> and <see cref="High"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ToUnits(double value) =>
        double.ConvertToIntegerNative<long>(Math.Round(double.MinNative(double.MaxNative(value, _min), _max) * UnitsPerOne));
}
