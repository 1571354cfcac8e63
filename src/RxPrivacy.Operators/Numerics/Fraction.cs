using System.Globalization;
using System.Numerics;

namespace RxPrivacy.Numerics;

/// <summary>An exact rational number. Budgets and noise scales are worked out in it, so no rounding can overspend.</summary>
internal readonly record struct Fraction : IComparable<Fraction>
{
    // A double has this many binary digits after its leading one.
    private const int MantissaBits = 52;

    // An integer of this many bits converts to a finite double.
    private const int BitsThatFitADouble = 1000;

    // Stored less one, so that the default value is 0/1.
    private readonly BigInteger _denominatorLessOne;

    public Fraction(BigInteger numerator, BigInteger denominator)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(denominator);
        var divisor = BigInteger.GreatestCommonDivisor(numerator, denominator);
        Numerator = numerator / divisor;
        _denominatorLessOne = (denominator / divisor) - 1;
    }

    public static Fraction One { get; } = new(1, 1);

    public BigInteger Numerator { get; }

    public BigInteger Denominator => _denominatorLessOne + 1;

    /// <summary>
    /// The fraction that a person meant by a non-negative double: the decimal it prints as when that is short
    /// (0.1 is 1/10), or else the simplest fraction that rounds to it (1.0 / 3 is 1/3).
    /// </summary>
    public static Fraction FromDouble(double value)
    {
        if (!double.IsFinite(value) || value < 0)
            throw new ArgumentOutOfRangeException(nameof(value), "The number must be finite and not negative.");

        if (IsShortDecimal(value))
            return new Fraction(new BigInteger((decimal)value * 1_000_000_000_000m), 1_000_000_000_000);

        // All that lies between the midpoints to its two neighbours rounds to this double.
        var exact = Exactly(value);
        var low = (exact + Exactly(Math.BitDecrement(value))) / 2;
        var high = (exact + Exactly(Math.BitIncrement(value))) / 2;
        return SimplestBetween(low, high);
    }

    /// <summary>The very number that a finite double holds.</summary>
    public static Fraction Exactly(double value)
    {
        if (value == 0)
            return default;

        var exponent = Math.ILogB(value) - MantissaBits;
        var mantissa = new BigInteger(Math.ScaleB(value, -exponent));
        return exponent >= 0 ? new(mantissa << exponent, 1) : new(mantissa, BigInteger.One << -exponent);
    }

    public static Fraction Sum(IEnumerable<Fraction> terms) => terms.Aggregate(default(Fraction), (sum, term) => sum + term);

    public static implicit operator Fraction(long value) => new(value, 1);

    public static Fraction operator +(Fraction a, Fraction b) =>
        new((a.Numerator * b.Denominator) + (b.Numerator * a.Denominator), a.Denominator * b.Denominator);

    public static Fraction operator -(Fraction a, Fraction b) => a + (b * -1);

    public static Fraction operator *(Fraction a, Fraction b) => new(a.Numerator * b.Numerator, a.Denominator * b.Denominator);

    public static Fraction operator /(Fraction a, Fraction b) => new(a.Numerator * b.Denominator, a.Denominator * b.Numerator);

    public static bool operator <(Fraction a, Fraction b) => a.CompareTo(b) < 0;

    public static bool operator >(Fraction a, Fraction b) => a.CompareTo(b) > 0;

    public static bool operator <=(Fraction a, Fraction b) => a.CompareTo(b) <= 0;

    public static bool operator >=(Fraction a, Fraction b) => a.CompareTo(b) >= 0;

    public int CompareTo(Fraction other) => (Numerator * other.Denominator).CompareTo(other.Numerator * Denominator);

    /// <summary>The least integer that is not below this non-negative fraction.</summary>
    public BigInteger Ceiling() => (Numerator + _denominatorLessOne) / Denominator;

    /// <summary>The least integer whose square is not below this non-negative fraction.</summary>
    public BigInteger CeilingOfRoot()
    {
        // Builds, bit by bit, the greatest integer whose square is too small.
        var square = Ceiling();
        var root = BigInteger.Zero;
        for (var bit = (int)(square.GetBitLength() / 2); bit >= 0; bit--)
        {
            var trial = root + (BigInteger.One << bit);
            if (trial * trial < square)
                root = trial;
        }

        return square.IsZero ? 0 : root + 1;
    }

    /// <summary>The nearest double, for display and for post-processing.</summary>
    public double ToDouble()
    {
        var bits = Math.Max(Numerator.GetBitLength(), Denominator.GetBitLength());
        var excess = (int)Math.Max(0, bits - BitsThatFitADouble);
        return (double)(Numerator >> excess) / (double)(Denominator >> excess);
    }

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Numerator}/{Denominator}");

    // Whether it is a decimal with at most twelve digits on each side of the point.
    private static bool IsShortDecimal(double value)
    {
        if (value is not (0 or (>= 1e-12 and < 1e12)))
            return false;

        var printed = (decimal)value;
        return (double)printed == value && printed.Scale <= 12;
    }

    // Walks the continued fractions of both ends until they part.
    private static Fraction SimplestBetween(Fraction low, Fraction high)
    {
        var next = new Fraction(low.Ceiling(), 1);
        if (next <= high)
            return next;

        var whole = next - 1;
        var inverseOfRest = SimplestBetween(One / (high - whole), One / (low - whole));
        return whole + (One / inverseOfRest);
    }
}
