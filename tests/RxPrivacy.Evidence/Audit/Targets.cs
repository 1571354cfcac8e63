using System.Reactive.Linq;

namespace RxPrivacy.Evidence.Audit;

/// <summary>Every mechanism and every notion of neighbour, each on the pair of short streams that strains it most.</summary>
internal static class Targets
{
    /// <summary>Enough events for a mean, a variance or quantiles to have a value.</summary>
    public const int Crowd = 40;

    // An audit can see nothing that is rarer than its trials, so δ is far larger here than in use.
    public const double Delta = 0.01;

    private static readonly Visit[] First = [new(0)];
    private static readonly Visit[] Polarised = [.. Enumerable.Range(0, Crowd).Select(i => new Visit(0, Value: i < 22 ? 0 : 1))];
    private static readonly Visit[] HeavyUser = [.. Enumerable.Repeat(new Visit(0), 8)];
    private static readonly Visit[] Popular = [.. Enumerable.Repeat(new Visit(0), 60)];
    private static readonly Decay Latest = Decay.Window(1);

    public static IReadOnlyList<Target> All { get; } =
    [
        new("window, one level", 2, [], First, Count(Decay.Window(2)))
        {
            Faults = [Fault.HalfNoise, Fault.EmptyTicksSkipped, Fault.NoiseUsedTwice],
        },
        new("plain tree, two levels", 8, [], First, Count(Decay.Window(40), Mechanism.PlainTree)),
        new("exponential", 2, [], First, Count(Decay.Exponential(0.5))),
        new("polynomial", 2, [], First, Count(Decay.Polynomial(1.1))),
        new("sum with a negative bound", 1, [], [new(0, Value: -1e9)], Sum(min: -5, max: 2)),
        new("several windows", 2, [], First, TwoWindows()) { Width = 2 },
        new("histogram, one event replaced", 1, First, [new(0, Key: 1)], TwoListedKeys())
        {
            IsPerEvent = true,
            Width = 2,
            Faults = [Fault.PaperHistogram],
        },
        new("running distinct count", 2, [new(1)], [new(0), new(1)], Distinct(Decay.None)),
        new("distinct in a window", 4, [], First, Distinct(Decay.Window(2))),
        new("holistic sum", 2, [new(1)], [new(0), new(1)], FirstEventsOfKeys()),
        new("the paper's WindowSum", 4, [], First, Count(Decay.Window(2), Mechanism.Dyadic())),
        new("the paper's AllWindowSum", 4, [], First, TwoWindows(Mechanism.Dyadic(3))) { Width = 2 },
        new("the paper's ExponentialSum", 4, [], First, Count(Decay.Exponential(0.3), Mechanism.Dyadic())),
        new("the paper's bands", 2, [], First, Count(Decay.Custom(age => 1 - (0.75 * age), 2), Mechanism.Dyadic())),
        new("the paper's running sum", 2, [], First, Count(Decay.None, Mechanism.Dyadic())),
        new("cap for life", 1, [], HeavyUser, Count(Latest)) { Cap = 2, Faults = [Fault.HalfNoise, Fault.CapIgnored] },
        new("cap per period", 2, [new(1)], [new(1), .. HeavyUser], Count(Latest))
        {
            Cap = 2,
            CapTicks = 1,
            Faults = [Fault.CapIgnored],
        },
        new("distinct users", 2, [], HeavyUser, DistinctUsers()) { Cap = 4, Faults = [Fault.HalfNoise, Fault.CapIgnored] },
        new("correlated noise, window", 4, [], First, Count(Decay.Window(4)))
        {
            Delta = Delta,
            Faults = [Fault.HalfNoise, Fault.NoiseUsedTwice],
        },
        new("correlated noise, running total", 4, [], First, Count(Decay.None)) { Delta = Delta },
        new("a key of one event", 1, [], First, Unlisted) { Delta = Delta, Faults = [Fault.LowThreshold] },
        new("a selected key", 1, Popular, [.. Popular, .. First], Unlisted) { Delta = Delta, Faults = [Fault.LessNoise(0.3)] },
        new("mean", 1, Polarised, [.. Polarised, .. First], Mean()) { Faults = [Fault.HalfNoise, Fault.ExactVerdict] },
        new("variance", 1, Polarised, [.. Polarised, new(0, Value: 0)], Variance()) { Faults = [Fault.LessNoise(0.25)] },
        new("quantiles", 1, Polarised, [.. Polarised, .. First], Quantiles(0.48, 0.5, 0.52, 0.54)) { Width = 4 },
        .. AheadTargets.All,
        .. PeopleTargets.All,
    ];

    private static Measure One(Func<IObservable<Visit>, PrivacyPipeline<Visit>, IObservable<PrivateValue>> measure) =>
        (visits, privacy) => measure(visits, privacy).Select(release => (IEnumerable<PrivateValue>)[release]);

    private static Measure Many<TKey>(Func<IObservable<Visit>, PrivacyPipeline<Visit>, IObservable<PrivateValues<TKey>>> measure)
        where TKey : notnull =>
        (visits, privacy) => measure(visits, privacy).Select(release => release.Values);

    private static Measure Count(Decay decay, Mechanism? mechanism = null) =>
        One((visits, privacy) => visits.PrivateDecayedCount(privacy.Share(1, mechanism: mechanism), decay));

    private static Measure Sum(double min, double max) =>
        One((visits, privacy) => visits.PrivateWindowSum(privacy.Share(1), 1, visit => visit.Value, min, max));

    private static Measure TwoWindows(Mechanism? mechanism = null) =>
        Many((visits, privacy) => visits.PrivateWindowSums(privacy.Share(1, mechanism: mechanism), [1, 2], _ => 1, 0, 1));

    private static Measure TwoListedKeys() =>
        Many((visits, privacy) => visits.PrivateDecayedHistogram(privacy.Share(1), Latest, visit => visit.Key, [0, 1]));

    private static Measure Distinct(Decay decay) =>
        One((visits, privacy) => visits.PrivateDistinctCount(privacy.Share(1), visit => visit.Key, decay));

    private static Measure DistinctUsers() => One((visits, privacy) => visits.PrivateDistinctUsers(privacy.Share(1)));

    private static Measure FirstEventsOfKeys() =>
        One((visits, privacy) => visits.PrivateHolisticSum(privacy.Share(1), Latest, IsFirst, sensitivity: 2, 0, 1));

    private static Measure Mean() =>
        One((visits, privacy) => visits.PrivateMean(privacy.Share(1), Latest, visit => visit.Value, 0, 1));

    private static Measure Variance() =>
        One((visits, privacy) => visits.PrivateVariance(privacy.Share(1), Latest, visit => visit.Value, 0, 1));

    private static Measure Quantiles(params double[] ranks) =>
        Many((visits, privacy) =>
            visits.PrivateQuantiles(privacy.Share(1), Latest, visit => visit.Value, 0, 1, ranks, resolution: 1));

    private static IObservable<IEnumerable<PrivateValue>> Unlisted(IObservable<Visit> visits, PrivacyPipeline<Visit> privacy) =>
        visits.PrivateDecayedHistogram(privacy.Share(1), Latest, _ => "key").Select(release => release.Values);

    private static Func<Visit, double> IsFirst()
    {
        HashSet<int> seen = [];
        return visit => seen.Add(visit.Key) ? 1 : 0;
    }
}
