using RxPrivacy.Planning;
using RxPrivacy.Specs;

namespace RxPrivacy.Evidence.Accuracy;

/// <summary>A count at ε = 1 under one decay, and the variance that it is to stay within.</summary>
/// <param name="Name">The row's name.</param>
/// <param name="Decay">The decay.</param>
/// <param name="WarmUp">The ticks that pass before the error is measured.</param>
/// <param name="Ticks">The ticks over which it is measured.</param>
/// <param name="Target">The most variance allowed; with several windows, for their sum.</param>
internal sealed record Scenario(string Name, Decay Decay, int WarmUp, int Ticks, double Target)
{
    public const int Horizon = 65_536;

    public static IReadOnlyList<Scenario> Pure { get; } =
    [
        Window(16, 30),
        Window(64, 69),
        Window(1024, 245),
        Window(65_536, 860),
        Exponential(0.99, 44),
        Exponential(0.999, 120),
        new("polynomial, c = 1.1", Decay.Polynomial(1.1), WarmUp: 0, Horizon, 3.1),
        new("running total over 1,023 ticks", Decay.RunningTotal(1023), WarmUp: 0, 1023, 123),
        RunningTotal(455),
        new("windows 16, 1,024 and 65,536 at once", Decay.Windows([16, 1024, 65_536]), 65_536, 2 * 65_536, 1600),
        Window(1024, 800) with { Name = "distinct in a window of 1,024", Kind = MetricKind.Distinct },
    ];

    public static IReadOnlyList<Scenario> Gaussian { get; } =
    [
        .. ((int[])[16, 64, 256, 1024, 4096]).Select(GaussianWindow),
        .. ((double[])[0.9, 0.99, 0.999]).Select(GaussianExponential),
        RunningTotal(0).WithDelta(GaussianLimits.SquareRootFactorisation(Horizon), 1.25),
    ];

    public MetricKind Kind { get; private init; } = MetricKind.Count;

    public PipelineSpec Pipeline { get; private init; } = new() { Epsilon = 1, Tick = TimeSpan.FromSeconds(1) };

    /// <summary>With δ above 0, the variance of which the target is a multiple.</summary>
    public double Reference { get; private init; }

    public MetricPlan Plan => MetricPlan.Create(Pipeline, Metric(Mechanism.Auto, lanes: 1));

    public double StatedVariance => Plan.Forecast.StdDevs.Sum(stdDev => stdDev * stdDev);

    public static Scenario GaussianWindow(int length) => Window(length, 0).WithDelta(GaussianLimits.Window(length), 1.25);

    public static Scenario GaussianExponential(double alpha) =>
        Exponential(alpha, 0).WithDelta(GaussianLimits.Exponential(alpha), 1.05);

    /// <summary>The bins of a histogram are independent counts, each with a count's noise.</summary>
    public MetricSpec Metric(Mechanism mechanism, int lanes) => new()
    {
        Name = Name,
        Kind = lanes > 1 ? MetricKind.Histogram : Kind,
        KeyCount = lanes > 1 ? lanes : null,
        Share = 1,
        Decay = Decay,
        Mechanism = mechanism,
    };

    private static Scenario Window(int length, double target) =>
        new(FormattableString.Invariant($"window {length:N0}"), Decay.Window(length), length, Math.Max(2 * length, 8192), target);

    private static Scenario Exponential(double alpha, double target) =>
        new(FormattableString.Invariant($"α = {alpha}"), Decay.Exponential(alpha), (int)(8 / (1 - alpha)), 16_384, target);

    private static Scenario RunningTotal(double target) =>
        new("running total over 65,536 ticks", Decay.RunningTotal(Horizon), WarmUp: 0, Horizon, target);

    private Scenario WithDelta(double factor, double allowed) => this with
    {
        Pipeline = Pipeline with { Delta = GaussianLimits.Delta },
        Reference = GaussianLimits.Variance * factor,
        Target = GaussianLimits.Variance * factor * allowed,
    };
}
