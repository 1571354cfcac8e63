using System.Reactive.Linq;

namespace RxPrivacy.Evidence.Audit;

/// <summary>The targets for groups, for each limit of a metric's cap, and for active users.</summary>
internal static class PeopleTargets
{
    private static readonly Decay Latest = Decay.Window(1);
    private static readonly Fault[] NoiseAndCap = [Fault.HalfNoise, Fault.CapIgnored];

    // Fault.CapIgnored gives each of these a user of its own.
    private static readonly Visit[] InThreeGroups = [.. Enumerable.Range(0, 9).Select(i => new Visit(0, Key: i % 3))];
    private static readonly Visit[] Spread = [.. Enumerable.Range(0, 400).Select(i => new Visit(0, Value: i < 200 ? 1 : 100))];
    private static readonly Visit[] Popular = [.. Enumerable.Range(1, 60).Select(user => new Visit(0, User: user))];

    public static IReadOnlyList<Target> All { get; } =
    [
        new("groups", 1, [], [new(0, Key: 1)], Counts(share => share)) { Width = 3 },
        new("groups, one event replaced", 1, [new(0)], [new(0, Key: 1)], Counts(share => share)) { Width = 3, IsPerEvent = true },
        new("first seen in groups, one event replaced", 3, Items(first: 0), Items(first: 1), FirstSeen)
        {
            Width = 3,
            IsPerEvent = true,
            Faults = [Fault.LessNoise(0.3)],
        },
        new("holistic sum in groups, one event replaced", 1, [new(0)], [new(0, Key: 1)], Holistic)
        {
            Width = 3,
            IsPerEvent = true,
        },
        new("one event for each key", 1, [], InThreeGroups, Counts(share => share.Capped(maxPerKey: 1)))
        {
            Width = 3,
            Cap = 3,
            Delta = Targets.Delta,
            Faults = NoiseAndCap,
        },
        new("one key", 1, [], InThreeGroups, Counts(share => share.Capped(maxPerKey: 2, maxKeys: 1)))
        {
            Width = 3,
            Cap = 9,
            Faults = NoiseAndCap,
        },
        new("a total", 1, [], InThreeGroups, Total) { Cap = 9, Faults = NoiseAndCap },
        new("active users, a window of one period", 5, [], Always(0, 2), Users(3))
        {
            Cap = 9,
            CapTicks = 3,
            Faults = NoiseAndCap,
        },
        new("active users, a longer window", 7, [], Always(2, 4), Users(3))
        {
            Cap = 9,
            CapTicks = 2,
            Faults = [Fault.LessNoise(0.3), Fault.CapIgnored],
        },
        new("active users, a shorter window", 2, [], Always(0, 2), Users(1)) { Cap = 9, CapTicks = 2, Faults = NoiseAndCap },
        new("active users by group", 1, [], InThreeGroups, UsersByGroup)
        {
            Width = 3,
            Cap = 2,
            CapTicks = 1,
            Faults = NoiseAndCap,
        },
        new("a group of one user", 1, [], [new(0)], Selected(minUsers: 1))
        {
            Cap = 1,
            Delta = Targets.Delta,
            Faults = [Fault.LowThreshold],
        },
        new("a group that just has `minUsers`", 1, Popular[..2], Popular[..3], Selected(minUsers: 3))
        {
            Cap = 1,
            Delta = Targets.Delta,
            Faults = [Fault.LowThreshold],
        },
        new("a selected group", 1, Popular, [.. Popular, new(0)], Selected(minUsers: 1))
        {
            Cap = 1,
            Delta = Targets.Delta,
            Faults = [Fault.LessNoise(0.3)],
        },
        new("quantiles on a log scale", 1, Spread, [.. Spread, new(0, Value: 1)], LogQuantiles)
        {
            Width = 3,
            Faults = [Fault.LessNoise(0.25)],
        },
    ];

    private static BudgetShare<Visit> ByKey(PrivacyPipeline<Visit> privacy) => privacy.Share(1).By(visit => visit.Key, [0, 1, 2]);

    // The first step has one of the two groups' items, and each of them comes again later.
    private static Visit[] Items(int first) => [new(0, Key: first), new(1, Key: 0), new(2, Key: 1)];

    private static Visit[] Always(int from, int to) =>
        [.. Enumerable.Range(from, to - from).SelectMany(tick => Enumerable.Repeat(new Visit(tick), 4))];

    private static Measure Counts(Func<BudgetShare<Visit>, BudgetShare<Visit>> cap) =>
        (visits, privacy) => visits.PrivateDecayedCount(cap(ByKey(privacy)), Latest).Buffer(3);

    private static IObservable<IEnumerable<PrivateValue>> FirstSeen(IObservable<Visit> visits, PrivacyPipeline<Visit> privacy) =>
        visits.PrivateFirstSeenCount(ByKey(privacy), Latest, _ => 0).Buffer(3);

    private static IObservable<IEnumerable<PrivateValue>> Holistic(IObservable<Visit> visits, PrivacyPipeline<Visit> privacy) =>
        visits.PrivateHolisticSum(ByKey(privacy), Latest, () => _ => 1, sensitivity: 1, 0, 1).Buffer(3);

    private static IObservable<IEnumerable<PrivateValue>> Total(IObservable<Visit> visits, PrivacyPipeline<Visit> privacy) =>
        visits.PrivateDecayedSum(privacy.Share(1).Capped(maxTotal: 2.5), Latest, visit => visit.Value, 0, 1).Buffer(1);

    private static Measure Users(int window) =>
        (visits, privacy) => visits.PrivateDistinctUsers(privacy.Share(1), Decay.Window(window)).Buffer(1);

    private static IObservable<IEnumerable<PrivateValue>> UsersByGroup(
        IObservable<Visit> visits, PrivacyPipeline<Visit> privacy) =>
        visits.PrivateDistinctUsers(ByKey(privacy), Latest).Buffer(3);

    private static Measure Selected(int minUsers) =>
        (visits, privacy) => visits.PrivateDistinctUsers(privacy.Share(1).By(_ => "group").MinUsers(minUsers), Latest).ToList();

    private static IObservable<IEnumerable<PrivateValue>> LogQuantiles(
        IObservable<Visit> visits, PrivacyPipeline<Visit> privacy) =>
        visits.PrivateLogQuantiles(privacy.Share(1), Latest, visit => visit.Value, 1, 100, [0.25, 0.5, 0.75], resolution: 49)
            .Select(release => release.Values);
}
