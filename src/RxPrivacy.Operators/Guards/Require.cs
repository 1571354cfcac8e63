using System.Diagnostics.CodeAnalysis;

namespace RxPrivacy.Guards;

/// <summary>Refuses a wrong argument or setting by name.</summary>
internal static class Require
{
    public static void That([DoesNotReturnIf(false)] bool condition, string setting, string message)
    {
        if (!condition)
            throw new ArgumentException(message, setting);
    }
}
