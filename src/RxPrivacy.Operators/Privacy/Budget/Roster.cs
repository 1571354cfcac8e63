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
/// <para>The caller must: save it with the metrics' state, and use it no further once it has refused.</para>
/// </summary>
internal sealed class Roster : IPersistent
{
    private readonly Dictionary<string, string> _pipelineSettings = [];
    private readonly List<Entry> _entries = [];

    /// <summary>A metric's place here names its state for ever.</summary>
    public IReadOnlyList<Entry> Entries => _entries;

    public Fraction Spent => _entries.Aggregate(default(Fraction), (sum, entry) => sum + entry.Share);

    /// <summary>Matches metrics to known ones by name, enrols the new, and retires the missing. Returns their places.</summary>
    public int[] Reconcile(PipelineSpec pipeline, IReadOnlyList<MetricSpec> metrics, long newMetricsFrom)
    {
        pipeline.Validate();
        var names = metrics.Select(metric => metric.Name).ToHashSet();
        Require.That(names.Count == metrics.Count, "name", "Two metrics have the same name.");
        FixPipeline(FixedSettings.Of(pipeline));

        foreach (var entry in _entries)
            entry.IsRetired |= !names.Contains(entry.Name);

        int[] places = [.. metrics.Select(metric => Place(metric, newMetricsFrom))];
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
        var settings = FixedSettings.Of(metric);
        var place = _entries.FindIndex(entry => entry.Name == metric.Name && !entry.IsRetired);
        if (place < 0)
        {
            _entries.Add(new Entry(metric.Name, metric.Share, firstTick, settings, new Layouts()));
            return _entries.Count - 1;
        }

        var known = _entries[place];
        var advice = $"Put it back (its share is {known.ShareText}), " +
            "or add a metric under a new name if the unspent budget allows.";
        FixedSettings.RequireUnchanged(known.Settings, settings, $"the metric '{metric.Name}'", advice);
        return place;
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
    }
}
