using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Budget;

/// <summary>Every metric that an engine has ever measured, with its settings and its share. Nothing leaves it, so nothing is refunded.</summary>
internal sealed class Roster : IPersistent
{
    private readonly Dictionary<string, string> _settings = [];
    private readonly List<Entry> _entries = [];

    /// <summary>A metric's place here names its state for ever.</summary>
    public IReadOnlyList<Entry> Entries => _entries;

    public Fraction Spent => _entries.Aggregate(default(Fraction), (sum, entry) => sum + entry.Share);

    /// <summary>Matches metrics to those already known by name, enrols the new ones, and retires the missing. Returns their places.</summary>
    public int[] Reconcile(PipelineSpec pipeline, IReadOnlyList<MetricSpec> metrics, long newMetricsFrom)
    {
        pipeline.Validate();
        Require.That(metrics.DistinctBy(metric => metric.Name).Count() == metrics.Count, "name", "Two metrics have the same name.");
        var settings = MetricRules.Fixed(pipeline);
        if (_settings.Count > 0)
            MetricRules.RequireUnchanged(_settings, settings, "the pipeline", "Put it back, or start a new pipeline on events that this one has not seen.");

        foreach (var (name, text) in settings)
            _settings[name] = text;

        foreach (var entry in _entries)
            entry.IsRetired |= !metrics.Any(metric => metric.Name == entry.Name);

        int[] places = [.. metrics.Select(metric => Place(metric, newMetricsFrom))];
        if (Spent <= 1)
            return places;

        var spenders = _entries.Select(entry => FormattableString.Invariant($"{entry.Name} {entry.Share.ToDouble():0.######}{(entry.IsRetired ? " (removed, but not refunded)" : "")}"));
        throw new PrivacyBudgetException($"The metrics' shares add up to more than the whole budget: {string.Join(", ", spenders)}. Lower a new metric's share, or leave it out.");
    }

    public void Persist(Archive archive)
    {
        archive.Map(_settings, archive.Text, archive.Text);
        archive.List(_entries, saved =>
        {
            var entry = new Entry(archive.Text(saved?.Name), archive.Fraction(saved?.Share ?? 0), archive.Pass(saved?.FirstTick ?? 0), saved?.Settings ?? [], saved?.Layouts ?? new())
            {
                IsRetired = archive.Pass(saved?.IsRetired ?? false),
            };
            archive.Map(entry.Settings, archive.Text, archive.Text);
            entry.Layouts.Persist(archive);
            return entry;
        });
    }

    private int Place(MetricSpec metric, long firstTick)
    {
        var place = _entries.FindIndex(entry => entry.Name == metric.Name && !entry.IsRetired);
        if (place < 0)
        {
            _entries.Add(new Entry(metric.Name, metric.Share, firstTick, MetricRules.Fixed(metric), new()));
            return _entries.Count - 1;
        }

        MetricRules.RequireUnchanged(
            _entries[place].Settings,
            MetricRules.Fixed(metric),
            $"the metric '{metric.Name}'",
            FormattableString.Invariant($"Put it back (its share is {_entries[place].Share.ToDouble():0.######}), or add a metric under a new name if the unspent budget allows."));
        return place;
    }

    internal sealed record Entry(string Name, Fraction Share, long FirstTick, Dictionary<string, string> Settings, Layouts Layouts)
    {
        public bool IsRetired { get; set; }
    }
}
