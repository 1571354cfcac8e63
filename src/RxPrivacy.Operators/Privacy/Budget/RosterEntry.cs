using System.Globalization;
using RxPrivacy.Numerics;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Budget;

/// <summary>
/// One metric of a <see cref="Roster"/>.
/// <para>Guarantees: its share, its first tick and its settings never change. Only its lists can grow.</para>
/// <para>The caller must: measure it with these, from its first tick, and not once it is retired.</para>
/// </summary>
internal sealed record RosterEntry(
    string Name, Fraction Share, long FirstTick, Dictionary<string, string> Settings, Layouts Layouts)
{
    /// <summary>The <see cref="FreeFrom"/> of a share that is in use, or that never comes back.</summary>
    public const long Never = long.MaxValue;

    private const string FreeFromName = "free from";

    // Trying each place in a longer list would take too long.
    private const int MostKeysSearched = 2000;

    public bool IsRetired { get; private set; }

    /// <summary>The first tick whose events, and whose users' periods, the metric has had no part in.</summary>
    public long FreeFrom => IsRetired ? Layouts.Get(FreeFromName, () => Never) : Never;

    /// <summary>Null until it is known: format 1 stored only a digest of the keys.</summary>
    public ListHistory? Lists { get; set; }

    public string ShareText => Share.ToDouble().ToString("0.######", CultureInfo.InvariantCulture);

    public static RosterEntry For(MetricSpec metric, long firstTick) =>
        new(metric.Name, metric.Share, firstTick, FixedSettings.Of(metric), new Layouts()) { Lists = new(metric.Lists) };

    /// <summary>Saves an entry without its lists, or returns the loaded one.</summary>
    public static RosterEntry Pass(Archive archive, RosterEntry? saved)
    {
        var name = archive.Text(saved?.Name);
        var share = archive.Fraction(saved?.Share ?? 0);
        var firstTick = archive.Pass(saved?.FirstTick ?? 0);
        var entry = saved ?? new RosterEntry(name, share, firstTick, Settings: [], new Layouts());
        entry.IsRetired = archive.Pass(entry.IsRetired);
        archive.Map(entry.Settings, archive.Text, archive.Text);
        entry.Layouts.Persist(archive);
        return entry;
    }

    /// <summary>Ends the metric. The tick is kept unless one was stored before, which format 1 did not do.</summary>
    public void Retire(long freeFrom)
    {
        IsRetired = true;
        Layouts.Get(FreeFromName, () => freeFrom);
    }

    /// <summary>Whether a metric measures what this one does, under any name.</summary>
    public bool IsLike(MetricSpec metric) => !Differences(metric).Any();

    /// <summary>The settings in which a metric differs from this one. A share that differs by rounding is no change.</summary>
    public IEnumerable<string> Differences(MetricSpec metric)
    {
        var current = FixedSettings.Of(ShareRounding.AreAlike(Share, metric.Share) ? metric with { Share = Share } : metric);
        return FixedSettings.Differences(Settings, current);
    }

    /// <summary>The lists that it has had, if a metric's hold all their values; otherwise null.</summary>
    public ListHistory? ListsWithin(MetricSpec metric)
    {
        // Whether groups are listed, or keys are, cannot change.
        if (FixedSettings.ListedKeys(Settings) is null != metric.KeyCount is null)
            return null;
        if (Lists?.IsWithin(metric.Lists) == true)
            return Lists;

        // The stored digests show the lists that it began with, however those are spelt now.
        var hasGrown = Lists?.PartCount > 1;
        var first = hasGrown ? null : FirstForms(metric).FirstOrDefault(HasFirstLists);
        return first is null ? null : new ListHistory(first.Lists);
    }

    private bool HasFirstLists(MetricSpec metric) => !Differences(metric).Any(FixedSettings.IsList);

    // The metric as it is, and then without each run of keys that could have been added.
    private IEnumerable<MetricSpec> FirstForms(MetricSpec metric)
    {
        yield return metric;

        var count = FixedSettings.ListedKeys(Settings) ?? 0;
        var added = metric.Keys.Count - count;
        if (Lists is not null || added <= 0)
            yield break;

        for (var place = count; place >= (count > MostKeysSearched ? count : 0); place--)
        {
            string[] keys = [.. metric.Keys.Take(place), .. metric.Keys.Skip(place + added)];
            var identity = new Dictionary<string, string>(metric.Identity) { ["keys"] = metric.DigestOfKeys(keys) };
            yield return metric with { Keys = keys, KeyCount = count, Identity = identity };
        }
    }
}
