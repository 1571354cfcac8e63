using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>A metric's decay, in ticks, as the pipeline file defines it.</summary>
internal sealed class ExactWeights
{
    private readonly List<double> _byAge = [];
    private readonly double _parameter;

    public ExactWeights(MetricDefinition metric, TimeSpan tick)
    {
        var decay = metric.Spec.Decay;
        Kind = decay.Kind;
        Windows = Kind == DecayKind.Window ? [.. decay.Durations.Select(window => (window.Ticks + tick.Ticks - 1) / tick.Ticks)] : [];
        _parameter = Kind == DecayKind.Exponential ? tick / decay.Durations[0] : decay.Parameter;
    }

    private ExactWeights()
    {
    }

    public static ExactWeights RunningTotal { get; } = new();

    public DecayKind Kind { get; }

    public IReadOnlyList<long> Windows { get; } = [];

    /// <summary>The weight at an age, under a half-life or a polynomial.</summary>
    public double At(long age)
    {
        if (Kind == DecayKind.Exponential)
            return Math.Pow(2, -age * _parameter);

        while (_byAge.Count <= age)
            _byAge.Add(Math.Pow(_byAge.Count + 1, -_parameter));

        return _byAge[(int)age];
    }
}
