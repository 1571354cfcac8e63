using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RxPrivacy.Guards;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// Hashes ids of the types whose equality is known.
/// <para>Guarantees: equal ids give the same hash, in any process. One user under two hashes would get twice the cap.</para>
/// <para>The caller must: check the type with <see cref="RequireSupported"/>, which refuses one with equality of its own.</para>
/// </summary>
internal static class ItemIds
{
    public static void RequireSupported<TId>(string setting) => Require.That(
        IsSupported(typeof(TId)),
        setting,
        $"{setting} must give a string, a number, a Guid, a date, an enum or a tuple of those, not {typeof(TId).Name}. " +
        "Select the value that it wraps.");

    /// <summary>False for null, which is no id.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryHash<TId>(ItemHasher hasher, TId id, out ItemId hash)
    {
        hash = id switch
        {
            null => default,
            string text => hasher.Hash(text),
            int number => Bytes(hasher, (long)number),
            long number => Bytes(hasher, number),
            Guid guid => Bytes(hasher, guid),
            ITuple tuple => OfTuple(hasher, tuple),
            _ => hasher.Hash(TextOf(id)),
        };
        return id is not null;
    }

    private static bool IsSupported(Type type)
    {
        var isNullable = Nullable.GetUnderlyingType(type) is not null;
        var isTuple = type.IsGenericType && type.Namespace == "System" && type.IsAssignableTo(typeof(ITuple));
        if (isNullable || isTuple)
            return type.GenericTypeArguments.All(IsSupported);

        return type.IsPrimitive || type.IsEnum || type == typeof(string) || type == typeof(decimal) || type == typeof(Guid)
            || type == typeof(DateTime) || type == typeof(DateTimeOffset) || type == typeof(DateOnly);
    }

    private static ItemId Bytes<TValue>(ItemHasher hasher, TValue value)
        where TValue : unmanaged => hasher.Hash(MemoryMarshal.AsBytes(new ReadOnlySpan<TValue>(in value)));

    // A part that is null stands as the default hash.
    private static ItemId OfTuple(ItemHasher hasher, ITuple tuple)
    {
        var hash = default(ItemId);
        for (var i = 0; i < tuple.Length; i++)
        {
            var part = TryHash(hasher, tuple[i], out var found) ? found : default;
            hash = hasher.Hash(hash, part);
        }

        return hash;
    }

    // Adding 0 turns −0 into 0, and G29 drops a decimal's trailing zeros.
    private static string? TextOf(object id) => id switch
    {
        double number => (number + 0.0).ToString(CultureInfo.InvariantCulture),
        float number => (number + 0.0).ToString(CultureInfo.InvariantCulture),
        decimal number => number.ToString("G29", CultureInfo.InvariantCulture),
        DateTime time => time.Ticks.ToString(CultureInfo.InvariantCulture),
        DateTimeOffset time => time.UtcTicks.ToString(CultureInfo.InvariantCulture),
        Enum member => member.ToString("D"),
        _ => Convert.ToString(id, CultureInfo.InvariantCulture),
    };
}
