using RxPrivacy.Numerics;

namespace RxPrivacy.Specs;

/// <summary>One metric, described by public facts alone.</summary>
internal sealed record MetricSpec
{
    public required string Name { get; init; }

    public required MetricKind Kind { get; init; }

    public required Fraction Share { get; init; }

    public Decay Decay { get; init; } = Decay.None;

    public Mechanism Mechanism { get; init; } = Mechanism.Auto;

    /// <summary>The bounds of a value. Null for a count, a distinct count and a histogram of counts.</summary>
    public (double Min, double Max)? Bounds { get; init; }

    /// <summary>How many keys a histogram lists, or null when its keys are selected privately.</summary>
    public int? KeyCount { get; init; }

    /// <summary>The texts of those keys, by which releases and saved state know them.</summary>
    public IReadOnlyList<string> Keys { get; init; } = [];

    /// <summary>
    /// Makes the text that <see cref="Identity"/> has for a list of keys, which is all that format 1 stored of it.
    /// </summary>
    public Func<IReadOnlyList<string>, string> DigestOfKeys { get; init; } = TextDigest.Of;

    /// <summary>Releases only this many of a histogram's largest keys.</summary>
    public int? Top { get; init; }

    /// <summary>The ranks of the quantiles wanted.</summary>
    public IReadOnlyList<double> Ranks { get; init; } = [];

    /// <summary>Into how many parts quantiles divide the bounds.</summary>
    public int Resolution { get; init; } = 100;

    /// <summary>Whether those parts have equal ratios, and not equal widths.</summary>
    public bool IsLogScale { get; init; }

    /// <summary>What the metric is broken down by, if anything.</summary>
    public Grouping? Groups { get; init; }

    public MetricCap Cap { get; init; }

    /// <summary>A key or a group with fewer different users than this is never selected.</summary>
    public int? MinUsers { get; init; }

    /// <summary>Whether released numbers below zero are raised to zero.</summary>
    public bool NonNegative { get; init; }

    /// <summary>A distinct or first-seen count whose items are the capped users themselves.</summary>
    public bool CountsUsers { get; init; }

    /// <summary>For a holistic sum: how many of the predicate's values one event can change.</summary>
    public int HolisticSensitivity { get; init; } = 1;

    /// <summary>Whether each release can be asked for any window up to the decay's longest.</summary>
    public bool AnyWindow { get; init; }

    /// <summary>
    /// Whatever else decides what this metric measures, as setting and text: fields, conditions, the listed keys.
    /// Saved state is refused, naming the setting, when one differs.
    /// </summary>
    public IReadOnlyDictionary<string, string> Identity { get; init; } = new Dictionary<string, string>();

    /// <summary>Whether it has groups or a histogram's keys. A cell is a group, or a key within a group.</summary>
    public bool HasCells => Groups is not null || Kind == MetricKind.Histogram;

    public bool StartsAgain => Decay.StartsAgain is not null;

    public bool SelectsKeys => Kind == MetricKind.Histogram && KeyCount is null;

    /// <summary>Whether its cells are selected privately. Keys are selected in each group by itself.</summary>
    public bool Selects => SelectsKeys || Groups is { IsSelected: true };

    /// <summary>How many cells it has in all or, if it selects, for each thing that is selected.</summary>
    public int Bins => SelectsKeys ? 1 : (Groups?.Count ?? 1) * (KeyCount ?? 1);

    /// <summary>
    /// The listed values of each field of its groups, and then its listed keys. Its cells are all combinations.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<string>> Lists => [.. Groups?.Listed ?? [], .. Keys.Count > 0 ? new[] { Keys } : []];

    public bool CountsDistinctInWindows => Kind == MetricKind.Distinct && Decay.Kind == DecayKind.Window;

    /// <summary>The same metric with other <see cref="Lists"/>, of which there are as many.</summary>
    public MetricSpec Listing(IReadOnlyList<IReadOnlyList<string>> lists)
    {
        var regrouped = this with { Groups = Groups?.Listing([.. lists.Take(Groups.Listed.Count)]) };
        return Keys.Count > 0 ? regrouped with { Keys = lists[^1], KeyCount = lists[^1].Count } : regrouped;
    }
}
