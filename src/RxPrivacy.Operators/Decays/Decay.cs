using RxPrivacy.Calendars;
using RxPrivacy.Guards;

namespace RxPrivacy;

/// <summary>How much an event still counts as it ages. Ages are in steps, and the step just closed has age 0.</summary>
public sealed class Decay
{
    private Decay(DecayKind kind) => Kind = kind;

    /// <summary>
    /// A running total: nothing is forgotten. It is planned for the pipeline's declared range, or else for 65,536 steps.
    /// Past that its error grows slowly and its privacy still holds.
    /// </summary>
    public static Decay None { get; } = new(DecayKind.None);

    internal DecayKind Kind { get; }

    /// <summary>The windows, the half-life or the horizon, when given as time.</summary>
    internal IReadOnlyList<TimeSpan> Durations { get; private init; } = [];

    /// <summary>The windows or the horizon, when given in steps.</summary>
    internal IReadOnlyList<long> Steps { get; private init; } = [];

    /// <summary>An exponential's α, or a polynomial's exponent.</summary>
    internal double Parameter { get; private init; }

    /// <summary>A custom decay's weight at each age.</summary>
    internal double[] Table { get; private init; } = [];

    /// <summary>For a total that starts again: with which unit of the calendar.</summary>
    internal CalendarUnit? StartsAgain { get; private init; }

    /// <summary>A total that starts again with each day, week, month or year of the pipeline's time zone.</summary>
    /// <param name="unit">Each must be a whole number of ticks.</param>
    /// <returns>The decay.</returns>
    public static Decay Since(CalendarUnit unit) => new(DecayKind.None) { StartsAgain = unit.Checked(nameof(unit)) };

    /// <summary>A running total planned to be most accurate over this much time.</summary>
    /// <param name="horizon">How long it is expected to run.</param>
    /// <returns>The decay.</returns>
    public static Decay RunningTotal(TimeSpan horizon) =>
        new(DecayKind.None) { Durations = [Positive(horizon, nameof(horizon))] };

    /// <summary>A running total planned to be most accurate over this many steps.</summary>
    /// <param name="horizon">How many steps it is expected to run.</param>
    /// <returns>The decay.</returns>
    public static Decay RunningTotal(long horizon) => new(DecayKind.None) { Steps = [Positive(horizon, nameof(horizon))] };

    /// <summary>Weight 1 while age × tick is less than the window, and 0 after.</summary>
    /// <param name="window">The window's length. A part of a tick counts as a whole one.</param>
    /// <returns>The decay.</returns>
    public static Decay Window(TimeSpan window) => new(DecayKind.Window) { Durations = [Positive(window, nameof(window))] };

    /// <summary>Weight 1 for the latest steps, and 0 for all before.</summary>
    /// <param name="steps">The window's length in ticks, or in events when each event is a step.</param>
    /// <returns>The decay.</returns>
    public static Decay Window(int steps) => new(DecayKind.Window) { Steps = [Positive(steps, nameof(steps))] };

    /// <summary>Weight 2^(−age × tick / halfLife).</summary>
    /// <param name="halfLife">The time in which an event loses half its weight.</param>
    /// <returns>The decay.</returns>
    public static Decay HalfLife(TimeSpan halfLife) =>
        new(DecayKind.Exponential) { Durations = [Positive(halfLife, nameof(halfLife))] };

    /// <summary>Weight α^age.</summary>
    /// <param name="alpha">What is left of a weight after one step: above 0 and below 1.</param>
    /// <returns>The decay.</returns>
    public static Decay Exponential(double alpha)
    {
        Require.That(alpha is > 0 and < 1, nameof(alpha), "alpha must be above 0 and below 1.");
        return new(DecayKind.Exponential) { Parameter = alpha };
    }

    /// <summary>Weight (age + 1)^(−exponent), to within one part in a million.</summary>
    /// <param name="exponent">Any finite number above 0.</param>
    /// <returns>The decay.</returns>
    public static Decay Polynomial(double exponent)
    {
        var isValid = exponent > 0 && double.IsFinite(exponent);
        Require.That(isValid, nameof(exponent), "A polynomial's exponent must be a finite number above 0.");
        return new(DecayKind.Polynomial) { Parameter = exponent };
    }

    /// <summary>Weights of your own. Each step costs time in proportion to their number.</summary>
    /// <param name="weight">
    /// The weight, from 0 to 1, at each age. It is called here, once per age, and must not depend on private data.
    /// </param>
    /// <param name="steps">The first age from which the weight is 0; at most 1,048,576.</param>
    /// <returns>The decay.</returns>
    public static Decay Custom(Func<int, double> weight, int steps)
    {
        ArgumentNullException.ThrowIfNull(weight);
        var isWithinLimit = steps is >= 1 and <= Limits.CustomTicks;
        Require.That(isWithinLimit, nameof(steps), $"steps must be between 1 and {Limits.CustomTicks}.");

        double[] table = [.. Enumerable.Range(0, steps).Select(weight)];
        var wrongAge = Array.FindIndex(table, w => w is not (>= 0 and <= 1));
        Require.That(wrongAge < 0, nameof(weight), $"weight must be from 0 to 1 at every age, and is not at age {wrongAge}.");
        Require.That(table.Any(w => w > 0), nameof(weight), "weight is 0 at every age.");
        return new(DecayKind.Custom) { Table = table };
    }

    /// <summary>Several windows, read from one measurement.</summary>
    internal static Decay Windows(IEnumerable<TimeSpan> windows) =>
        new(DecayKind.Window) { Durations = Several(windows.Select(w => Positive(w, nameof(windows)))) };

    /// <summary>Several windows counted in steps, read from one measurement.</summary>
    internal static Decay Windows(IEnumerable<int> windows) =>
        new(DecayKind.Window) { Steps = Several(windows.Select(w => Positive(w, nameof(windows)))) };

    private static TLength[] Several<TLength>(IEnumerable<TLength> windows)
    {
        // One more than the limit shows that there are too many, even of an endless sequence.
        TLength[] lengths = [.. windows.Take(Limits.Views + 1)];
        var isWithinLimit = lengths.Length is >= 1 and <= Limits.Views;
        Require.That(isWithinLimit, nameof(windows), $"windows must hold between 1 and {Limits.Views} lengths.");
        Require.That(lengths.Distinct().Count() == lengths.Length, nameof(windows), "windows holds the same length twice.");
        return lengths;
    }

    private static TimeSpan Positive(TimeSpan value, string name) => TimeSpan.FromTicks(Positive(value.Ticks, name));

    private static long Positive(long value, string name)
    {
        Require.That(value > 0, name, $"{name} must be above zero.");
        return value;
    }
}
