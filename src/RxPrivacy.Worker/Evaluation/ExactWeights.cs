using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Specs;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>A metric's decay, in ticks, as the pipeline file defines it.</summary>
internal sealed class ExactWeights
{
    private readonly double _halvingsPerTick;
    private readonly double _exponent;

    // A polynomial's weights, as far as they have been asked for.
    private readonly List<double> _byAge = [];

    public ExactWeights(MetricDefinition metric, PipelineSpec pipeline)
    {
        var decay = metric.Spec.Decay;
        Kind = decay.Kind;
        Totals = pipeline.SpansOf(decay);
        if (Kind == DecayKind.Window)
            Windows = [.. decay.Durations.Select(window => ViewSet.TicksIn(window, pipeline))];
        else if (Kind == DecayKind.Exponential)
            _halvingsPerTick = pipeline.Tick.GetValueOrDefault().Length / decay.Durations[0];
        else
            _exponent = decay.Parameter;
    }

    private ExactWeights()
    {
    }

    public static ExactWeights RunningTotal { get; } = new();

    public DecayKind Kind { get; }

    /// <summary>For a total that starts again: the ticks of each.</summary>
    public Periods? Totals { get; }

    /// <summary>The length of each window, in whole ticks.</summary>
    public IReadOnlyList<long> Windows { get; } = [];

    /// <summary>The weight at an age, under a half-life or a polynomial.</summary>
    public double At(long age)
    {
        if (Kind == DecayKind.Exponential)
            return Math.Pow(2, -age * _halvingsPerTick);

        while (_byAge.Count <= age)
            _byAge.Add(Math.Pow(_byAge.Count + 1, -_exponent));

        return _byAge[(int)age];
    }
}
