namespace RxPrivacy.Numerics;

/// <summary>Functions that the base library lacks, or computes without care for small arguments.</summary>
internal static class Special
{
    /// <summary>eˣ − 1.</summary>
    public static double ExpMinusOne(double x) => Math.Abs(x) < 1 ? 2 * Math.Sinh(x / 2) * Math.Exp(x / 2) : Math.Exp(x) - 1;

    /// <summary>ln(1 + x).</summary>
    public static double LogOnePlus(double x) => Math.Abs(x) < 0.5 ? 2 * Math.Atanh(x / (2 + x)) : Math.Log(1 + x);

    /// <summary>What <see cref="Math.Pow"/> gives for a whole number. Exact squares and fourth powers are faster.</summary>
    public static double WholePower(double whole, int power) => power switch
    {
        // Up to 2⁵², a double holds every product exactly.
        2 when whole <= 1 << 26 => whole * whole,
        4 when whole <= 1 << 13 => whole * whole * whole * whole,
        _ => Math.Pow(whole, power),
    };

    /// <summary>The chance that a standard normal variable exceeds z ≥ 0, to about 12 significant digits.</summary>
    public static double NormalTail(double z)
    {
        var density = Math.Exp(-z * z / 2) / Math.Sqrt(2 * Math.PI);
        return z >= 3 ? density / DensityOverTail(z) : 0.5 - (density * CentreOverDensity(z));
    }

    /// <summary>The point in [low, high] from which a condition holds, approached from the side where it does.</summary>
    public static double Bisect(double low, double high, Func<double, bool> holds, int rounds = 50)
    {
        for (var round = 0; round < rounds; round++)
        {
            var middle = (low + high) / 2;
            if (holds(middle))
                high = middle;
            else
                low = middle;
        }

        return high;
    }

    // The normal density at z over the mass beyond z, by Laplace's continued fraction. It converges fast for a large z.
    private static double DensityOverTail(double z)
    {
        var fraction = z;
        for (var k = 60; k >= 1; k--)
            fraction = z + (k / fraction);

        return fraction;
    }

    // The normal mass from 0 to z over the density at z: the series z + z³ / 3 + z⁵ / (3 · 5) + …
    private static double CentreOverDensity(double z)
    {
        var sum = 0.0;
        var term = z;
        for (var k = 3; term > 1e-17; k += 2)
        {
            sum += term;
            term = term * z * z / k;
        }

        return sum;
    }
}
