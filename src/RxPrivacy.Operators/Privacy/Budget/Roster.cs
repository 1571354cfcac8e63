using System.Globalization;
using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Budget;

/// <summary>
/// Every metric that has ever been measured under one state, with its settings and its share.
/// <para>Guarantees: their shares add up to at most 1, and a metric goes on only as it began. Nothing leaves the roster, so
/// nothing is refunded.</para>
/// <para>The caller must: measure each metric with its entry's share, save the roster with the metrics' state, and use it no
/// further once it has refused.</para>
/// </summary>
internal sealed class Roster : IPersistent
{
    /// <summary>Where an engine's state holds its roster.</summary>
    public const string Section = "roster/";

    private readonly Dictionary<string, string> _pipelineSettings = [];
    private readonly List<Entry> _entries = [];

    /// <summary>A metric's place here names its state for ever.</summary>
    public IReadOnlyList<Entry> Entries => _entries;

    public Fraction Spent => Fraction.Sum(_entries.Select(entry => entry.Share));

    /// <summary>The metric of a subscription's saved engine, which has one alone. Null if nothing is saved.</summary>
    public static Entry? OnlyEntryOf(IStateStore store)
    {
        if (!store.Read(Section).Any())
            return null;

        var roster = new Roster();
        Archive.Load(store, Section, isIncremental: false, roster.Persist);
        return roster._entries is [var only] ? only : throw Archive.Damaged("a subscription has no metric of its own");
    }

    /// <summary>Saves what a subscription measured, where it leaves no state.</summary>
    public static void SaveOnly(Entry entry, IStateStore store)
    {
        var roster = new Roster();
        roster._entries.Add(entry);
        Archive.Save(store, Section, isIncremental: false, roster.Persist);
    }

    /// <summary>Matches metrics to known ones by name, enrols the new, and retires the missing. Returns their places.</summary>
    public int[] Reconcile(PipelineSpec pipeline, IReadOnlyList<MetricSpec> metrics, long newMetricsFrom)
    {
        pipeline.Validate();
        var names = metrics.Select(metric => metric.Name).ToHashSet();
        Require.That(names.Count == metrics.Count, "name", "Two metrics have the same name.");
        FixPipeline(FixedSettings.Of(pipeline));

        foreach (var entry in _entries)
            entry.IsRetired |= !names.Contains(entry.Name);

        var known = _entries.Count;
        int[] places = [.. metrics.Select(metric => Place(metric, newMetricsFrom))];
        if (Spent > 1 && _entries.Count > known)
            AllowForRounding(metrics.Single(metric => metric.Name == _entries[^1].Name));

        if (Spent > 1)
            throw Overspent();

        return places;
    }

    public void Persist(Archive archive)
    {
        archive.Map(_pipelineSettings, archive.Text, archive.Text);
        archive.List(_entries, saved => PersistEntry(archive, saved));
    }

    // When loading there is no entry yet, and the archive ignores the values that it is passed.
    private static Entry PersistEntry(Archive archive, Entry? saved)
    {
        var name = archive.Text(saved?.Name);
        var share = archive.Fraction(saved?.Share ?? 0);
        var firstTick = archive.Pass(saved?.FirstTick ?? 0);
        var entry = saved ?? new Entry(name, share, firstTick, Settings: [], new Layouts());
        entry.IsRetired = archive.Pass(entry.IsRetired);
        archive.Map(entry.Settings, archive.Text, archive.Text);
        entry.Layouts.Persist(archive);
        return entry;
    }

    private void FixPipeline(Dictionary<string, string> settings)
    {
        const string Advice = "Put it back, or start a new pipeline on events that this one has not seen.";
        if (_pipelineSettings.Count > 0)
            FixedSettings.RequireUnchanged(_pipelineSettings, settings, "the pipeline", Advice);

        foreach (var (name, text) in settings)
            _pipelineSettings[name] = text;
    }

    private int Place(MetricSpec metric, long firstTick)
    {
        var place = _entries.FindIndex(entry => entry.Name == metric.Name && !entry.IsRetired);
        if (place < 0)
        {
            _entries.Add(Entry.For(metric, firstTick));
            return _entries.Count - 1;
        }

        var known = _entries[place];
        var advice = $"Put it back (its share is {known.ShareText}), " +
            "or add a metric under a new name if the unspent budget allows.";
        FixedSettings.RequireUnchanged(known.Settings, known.SettingsOf(metric), $"the metric '{metric.Name}'", advice);
        return place;
    }

    // The newest metric has measured nothing yet, so its share can still be cut.
    private void AllowForRounding(MetricSpec newest)
    {
        var earlier = _entries[..^1].ConvertAll(entry => entry.Share);
        if (ShareRounding.Grant(earlier, newest.Share) is { } granted)
            _entries[^1] = Entry.For(newest with { Share = granted }, _entries[^1].FirstTick);
    }

    private PrivacyBudgetException Overspent()
    {
        static string Describe(Entry entry) =>
            $"{entry.Name} {entry.ShareText}{(entry.IsRetired ? " (removed, but not refunded)" : "")}";

        var spenders = string.Join(", ", _entries.Select(Describe));
        return new(
            $"The metrics' shares add up to more than the whole budget: {spenders}. " +
            "Lower a new metric's share, or leave it out.");
    }

    internal sealed record Entry(
        string Name, Fraction Share, long FirstTick, Dictionary<string, string> Settings, Layouts Layouts)
    {
        public bool IsRetired { get; set; }

        public string ShareText => Share.ToDouble().ToString("0.######", CultureInfo.InvariantCulture);

        public static Entry For(MetricSpec metric, long firstTick) =>
            new(metric.Name, metric.Share, firstTick, FixedSettings.Of(metric), new Layouts());

        /// <summary>Whether a metric measures what this one does, under any name.</summary>
        public bool IsLike(MetricSpec metric) => FixedSettings.FirstDifference(Settings, SettingsOf(metric)) is null;

        /// <summary>A metric's settings, to compare with this one's. A share that differs by rounding is no change.</summary>
        public Dictionary<string, string> SettingsOf(MetricSpec metric) =>
            FixedSettings.Of(ShareRounding.AreAlike(Share, metric.Share) ? metric with { Share = Share } : metric);
    }
}
