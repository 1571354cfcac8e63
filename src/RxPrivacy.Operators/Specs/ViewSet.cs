using System.Collections.ObjectModel;
using RxPrivacy.Calendars;
using RxPrivacy.Decays;
using RxPrivacy.Guards;

namespace RxPrivacy.Specs;

/// <summary>The decays that are read from one measurement: a single one, or several windows. Equal when they are.</summary>
internal sealed class ViewSet(params Weights[] views) : ReadOnlyCollection<Weights>(views)
{
    private const long DefaultHorizon = 65_536;
    private const long LongestHorizon = 1L << 40;
    private const double SlowestRate = 1e-12;

    // Long before this, every age but 0 has no weight.
    private const double SteepestExponent = 1e6;

    public long LongestReach => this.Max(view => view.Reach);

    /// <summary>How long a running total or a polynomial is planned to run.</summary>
    public static long HorizonOf(Decay decay, PipelineSpec pipeline)
    {
        var horizon = pipeline.TickCount ?? DefaultHorizon;
        if (decay.Kind == DecayKind.None && LengthsInTicks(decay, pipeline) is [var stated])
            horizon = stated;
        if (decay.StartsAgain is { } unit)
            horizon = Math.Min(pipeline.TickCount ?? long.MaxValue, pipeline.MostTicksIn(new Cadence(unit)));

        return Math.Clamp(horizon, 1, LongestHorizon);
    }

    /// <summary>Turns a decay as the user gave it into weights by tick, or refuses it.</summary>
    public static ViewSet Of(Decay decay, PipelineSpec pipeline, long horizon) => decay.Kind switch
    {
        DecayKind.Window => new(Windows(decay, pipeline)),
        DecayKind.Exponential => new(Exponential(decay, pipeline)),
        DecayKind.Polynomial => new(new PolynomialWeights(Math.Min(decay.Parameter, SteepestExponent), horizon)),
        DecayKind.Custom => new(new TableWeights(decay.Table)),
        _ => new(new TotalWeights(horizon)),
    };

    /// <summary>
    /// The ticks that a length of time covers; a part of a tick counts as a whole one. Months and years have no one length in
    /// days, so of those it is the nearest number.
    /// </summary>
    public static long TicksIn(TimeSpan length, PipelineSpec pipeline) => pipeline.Tick?.Unit >= CalendarUnit.Month
        ? Math.Max(1, (long)Math.Round(length / TickFor(pipeline)))
        : ((length.Ticks - 1) / TickFor(pipeline).Ticks) + 1;

    public override bool Equals(object? obj) => obj is ViewSet other && this.SequenceEqual(other);

    public override int GetHashCode() => this[^1].GetHashCode();

    private static Weights[] Windows(Decay decay, PipelineSpec pipeline)
    {
        var lengths = LengthsInTicks(decay, pipeline);
        Require.That(
            lengths.Max() <= Limits.WindowTicks,
            "window",
            $"A window can be at most {Limits.WindowTicks} ticks long. Use a longer tick, or a half-life.");
        return [.. lengths.Select(length => new WindowWeights(length))];
    }

    private static ExponentialWeights Exponential(Decay decay, PipelineSpec pipeline)
    {
        var rate = decay.Durations is [var halfLife]
            ? Math.Log(2) * (TickFor(pipeline) / halfLife)
            : -Math.Log(decay.Parameter);
        Require.That(
            rate >= SlowestRate,
            "halfLife",
            "This decay is too slow to tell from a running total. Use a longer tick, or no decay.");
        return new(rate);
    }

    // A decay gives its lengths in steps or as time, never both.
    private static long[] LengthsInTicks(Decay decay, PipelineSpec pipeline) =>
        [.. decay.Steps, .. decay.Durations.Select(length => TicksIn(length, pipeline))];

    private static TimeSpan TickFor(PipelineSpec pipeline)
    {
        Require.That(
            pipeline.Tick is not null,
            "decay",
            "With one step per event there is no clock: give the window in steps, or the decay as Decay.Exponential(alpha).");
        return pipeline.Tick.Value.Length;
    }
}
