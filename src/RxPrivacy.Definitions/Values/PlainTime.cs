using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RxPrivacy.Definitions.Values;

/// <summary>
/// A quick pass over the form that most times have: 2024-01-31T23:59:59, with a T or a space, perhaps with up to seven decimals,
/// and perhaps with a Z. It leaves anything else to <see cref="DateText"/>, against which it is tested.
/// </summary>
internal static class PlainTime
{
    private const int ToSeconds = 19;
    private const int MostDecimals = 7;

    // The first 16 bytes may be from these up to so much more. Between the date and the time, any will do for now.
    private static Vector128<byte> Least => Vector128.Create("0000-00-00\000:00"u8);

    private static Vector128<byte> Room => Vector128.Create((byte)9, 9, 9, 9, 0, 9, 9, 0, 9, 9, 255, 9, 9, 0, 5, 9);

    /// <summary>Gives the time as written in ticks, and whether it ends in Z.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, out long local, out bool isUtc)
    {
        local = 0;
        isUtc = text is [.., (byte)'Z'];
        if (text.Length < ToSeconds || !Vector128.LessThanOrEqualAll(Vector128.Create(text) - Least, Room))
            return false;
        if (text[10] is not ((byte)'T' or (byte)' ') || text[16] != ':')
            return false;
        if (text[17] is < (byte)'0' or > (byte)'5' || !char.IsAsciiDigit((char)text[18]))
            return false;

        var year = (Pair(text, 0) * 100) + Pair(text, 2);
        var month = Pair(text, 5);
        var day = Pair(text, 8);
        var hour = Pair(text, 11);
        if (year == 0 || month is 0 or > 12 || day == 0 || hour > 23 || (day > 28 && day > DateTime.DaysInMonth(year, month)))
            return false;
        if (!TryFraction(text[ToSeconds..^(isUtc ? 1 : 0)], out var fraction))
            return false;

        var seconds = (hour * 3600) + (Pair(text, 14) * 60) + Pair(text, 17);
        local = new DateTime(year, month, day).Ticks + (seconds * TimeSpan.TicksPerSecond) + fraction;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Pair(ReadOnlySpan<byte> text, int at) => ((text[at] - '0') * 10) + (text[at + 1] - '0');

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryFraction(ReadOnlySpan<byte> text, out int ticks)
    {
        ticks = 0;
        if (text is not [(byte)'.', .. var decimals] || decimals.Length > MostDecimals)
            return text.IsEmpty;

        for (var place = 0; place < MostDecimals; place++)
        {
            var digit = place < decimals.Length ? decimals[place] - '0' : 0;
            if ((uint)digit > 9)
                return false;

            ticks = (ticks * 10) + digit;
        }

        return true;
    }
}
