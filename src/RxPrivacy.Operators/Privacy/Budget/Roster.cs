using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Budget;

/// <summary>
/// Every metric that has ever been measured under one state, with its settings and its share.
/// <para>Guarantees: the metrics that have a part in any one protected unit, which is an event, a user's period or a user, have
/// shares that add up to at most 1. A metric goes on only as it began, but for keys and groups that are added.</para>
/// <para>The caller must: measure each metric as its entry says, save the roster with the metrics' state, and use it no further
/// once it has refused anything.</para>
/// </summary>
internal sealed class Roster
{
    private const string Section = "roster/";
    private const string CapSetting = "user.maxEvents";
    private const int MostValuesNamed = 5;

    private readonly Dictionary<string, string> _pipelineSettings = [];
    private readonly List<RosterEntry> _entries = [];

    /// <summary>A metric's place here names its state for ever.</summary>
    public IReadOnlyList<RosterEntry> Entries => _entries;

    /// <summary>The shares that are in use, or will never come back.</summary>
    public Fraction Spent => Fraction.Sum(HeldAt(RosterEntry.Never - 1).Select(entry => entry.Share));

    public static Roster Load(IStateStore store)
    {
        var roster = new Roster();
        Archive.Load(store, Section, isIncremental: false, roster.Persist);
        foreach (var (place, entry) in roster._entries.Index())
        {
            entry.Lists = store.Read(SectionOfLists(place)).Any() ? new ListHistory([]) : null;
            if (entry.Lists is { } lists)
                Archive.Load(store, SectionOfLists(place), isIncremental: false, lists.Persist);
        }

        return roster;
    }

    /// <summary>The metric of a subscription's saved engine, which has one alone. Null if nothing is saved.</summary>
    public static RosterEntry? OnlyEntryOf(IStateStore store)
    {
        if (!store.Read(Section).Any())
            return null;

        return Load(store)._entries is [var only] ? only : throw Archive.Damaged("a subscription has no metric of its own");
    }

    /// <summary>Saves what a subscription measured, where it leaves no state.</summary>
    public static void SaveOnly(RosterEntry entry, IStateStore store)
    {
        var roster = new Roster();
        roster._entries.Add(entry);
        roster.Save(store);
    }

    /// <summary>The place of the metric that is being measured under a name, or −1.</summary>
    public int PlaceOf(string name) => _entries.FindIndex(entry => entry.Name == name && !entry.IsRetired);

    /// <summary>Matches metrics to known ones by name, retires the missing, and enrols the new.</summary>
    /// <exception cref="PrivacyBudgetException">One of the pipeline's own settings has changed.</exception>
    public List<MetricChange> Reconcile(PipelineSpec pipeline, IReadOnlyList<MetricSpec> metrics, Restart restart)
    {
        pipeline.Validate();
        var names = metrics.DistinctBy(metric => metric.Name).Count();
        Require.That(names == metrics.Count, "name", "Two metrics have the same name.");
        var byName = metrics.ToDictionary(metric => metric.Name);
        var hasOtherCap = restart.Leeway == Leeway.Shares && TakeNewCap(pipeline);
        FixPipeline(pipeline, metrics);

        // All that stop come first, since it is their shares that new metrics may need.
        List<MetricChange> changes = [];
        foreach (var entry in _entries)
        {
            var metric = byName.GetValueOrDefault(entry.Name);
            var changed = metric is null || restart.Leeway != Leeway.Shares ? null : ChangedLimit(entry, metric, hasOtherCap);
            var stopsNow = !entry.IsRetired && (metric is null || changed is not null);
            if (stopsNow)
                changes.Add(new(entry.Name, ChangeKind.Stops, restart.NextTick, changed ?? ""));
            if (stopsNow || entry.IsRetired)
                entry.Retire(FirstFreeTick(entry, pipeline, restart));
        }

        foreach (var metric in metrics)
        {
            var place = PlaceOf(metric.Name);
            changes.Add(place < 0 ? Enrol(metric, restart.NewFrom) : Continue(_entries[place], metric, restart));
        }

        return changes;
    }

    public void Save(IStateStore store)
    {
        Archive.Save(store, Section, isIncremental: false, Persist);
        foreach (var (place, entry) in _entries.Index())
        {
            if (entry is { IsRetired: false, Lists: { } lists })
                Archive.Save(store, SectionOfLists(place), isIncremental: false, lists.Persist);
            else
                store.Clear(SectionOfLists(place));
        }
    }

    private static string SectionOfLists(int place) => FormattableString.Invariant($"{Section}{place}/");

    private static string? ChangedLimit(RosterEntry entry, MetricSpec metric, bool hasOtherCap) =>
        hasOtherCap && metric.Cap.MaxEvents is null
            ? CapSetting
            : entry.Differences(metric).FirstOrDefault(FixedSettings.IsLimit);

    private static long FirstFreeTick(RosterEntry entry, PipelineSpec pipeline, Restart restart)
    {
        if (restart.Leeway != Leeway.Shares)
            return RosterEntry.Never;
        if (entry.FirstTick >= restart.NextTick)
            return 0;
        if (pipeline.MaxEventsPerUser is null)
            return restart.NextTick;

        // Under a cap, measuring any tick of a period takes a part in the whole period. A life is one period.
        return pipeline.CapPeriod is null ? RosterEntry.Never : pipeline.CapPeriods().FirstAfter(restart.NextTick - 1);
    }

    private static MetricChange Continue(RosterEntry entry, MetricSpec metric, Restart restart)
    {
        var lists = entry.ListsWithin(metric);
        var mayGrow = lists is not null && restart.Leeway != Leeway.None;
        var changed = entry.Differences(metric).FirstOrDefault(setting => !(mayGrow && FixedSettings.IsList(setting)));
        if (changed is not null || lists is null)
        {
            var advice = $"Put it back (its share is {entry.ShareText}), or give the metric a new name, under which it starts " +
                "empty if the budget allows.";
            var setting = changed ?? (metric.KeyCount is null ? "groups" : "keys");
            var refusal = FixedSettings.ExplainChange(setting, $"the metric '{metric.Name}'", advice);
            return new(metric.Name, ChangeKind.Refused, Detail: refusal);
        }

        entry.Lists = lists;
        var added = lists.GrowTo(metric.Lists, restart.NewFrom);
        if (added.Count == 0)
            return new(metric.Name, ChangeKind.GoesOn, entry.FirstTick);

        var more = added.Count > MostValuesNamed ? $" and {added.Count - MostValuesNamed} more" : "";
        var firstTick = Math.Max(entry.FirstTick, restart.NewFrom);
        return new(metric.Name, ChangeKind.Grows, firstTick, string.Join(", ", added.Take(MostValuesNamed)) + more);
    }

    private void Persist(Archive archive)
    {
        archive.Map(_pipelineSettings, archive.Text, archive.Text);
        archive.List(_entries, saved => RosterEntry.Pass(archive, saved));
    }

    // Another number of events leaves the protected unit as it is. Having a cap or none does not.
    private bool TakeNewCap(PipelineSpec pipeline)
    {
        var was = _pipelineSettings.GetValueOrDefault(CapSetting, "");
        var now = FixedSettings.Of(pipeline)[CapSetting];
        if (was == now || was == "" || now == "")
            return false;

        _pipelineSettings[CapSetting] = now;
        return true;
    }

    private void FixPipeline(PipelineSpec pipeline, IReadOnlyList<MetricSpec> metrics)
    {
        const string Advice = "Put it back, or start a new pipeline on events that this one has not seen.";
        const string Zone = "timeZone";
        var isNew = _pipelineSettings.Count == 0;
        var settings = FixedSettings.Of(pipeline);

        // The zone is fixed from when anything first goes by it, which may be a total that is added later.
        var savedZone = _pipelineSettings.GetValueOrDefault(Zone, "");
        var usesZone = pipeline.UsesCalendar || metrics.Any(metric => metric.StartsAgain);
        settings[Zone] = usesZone ? pipeline.Timeline?.Days.Zone.Id ?? "" : savedZone;
        if (savedZone == "")
            _pipelineSettings[Zone] = settings[Zone];

        if (!isNew)
            FixedSettings.RequireUnchanged(_pipelineSettings, settings, "the pipeline", Advice);

        foreach (var (name, text) in settings)
            _pipelineSettings[name] = text;
    }

    // A metric that has yet to begin is among these too. So no later tick holds more.
    private List<RosterEntry> HeldAt(long tick) => _entries.FindAll(entry => entry.FreeFrom > tick);

    // It starts with the first tick at which its share fits.
    private MetricChange Enrol(MetricSpec metric, long earliest)
    {
        var returns = HeldAt(earliest).Select(entry => entry.FreeFrom).Where(tick => tick != RosterEntry.Never);
        foreach (var tick in returns.Order().Prepend(earliest))
        {
            var held = HeldAt(tick).ConvertAll(entry => entry.Share);
            if (ShareRounding.Grant(held, metric.Share) is not { } granted)
                continue;

            _entries.Add(RosterEntry.For(metric with { Share = granted }, tick));
            return new(metric.Name, ChangeKind.Starts, tick);
        }

        return new(metric.Name, ChangeKind.Refused, Detail: ExplainOverspending(RosterEntry.For(metric, earliest)));
    }

    private string ExplainOverspending(RosterEntry newcomer)
    {
        static string Describe(RosterEntry entry) =>
            $"{entry.Name} {entry.ShareText}{(entry.IsRetired ? " (retired, but not refunded under a cap for life)" : "")}";

        var spenders = string.Join(", ", HeldAt(RosterEntry.Never - 1).Append(newcomer).Select(Describe));
        return $"The metrics' shares add up to more than the whole budget: {spenders}. " +
            "Lower a new metric's share, or leave it out. A metric whose bounds, cap or share have changed is a new one.";
    }
}
