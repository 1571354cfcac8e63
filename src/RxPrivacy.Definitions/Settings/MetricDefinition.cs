using System.Text.Json;
using RxPrivacy.Reactive.Subscriptions;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Settings;

/// <summary>One metric: what the engine measures, and the fields or the lambdas that feed it.</summary>
internal sealed record MetricDefinition
{
    public required MetricSpec Spec { get; init; }

    public string Name => Spec.Name;

    /// <summary>The kind, as the pipeline file spells it.</summary>
    public string KindName => JsonNamingPolicy.CamelCase.ConvertName(Spec.Kind.ToString());

    /// <summary>For a metric in C#: what its operator was told. It then has no fields and no conditions.</summary>
    public Query? Query { get; init; }

    public string? ValueField { get; init; }

    public string? KeyField { get; init; }

    /// <summary>A histogram's listed keys, as written. Empty when keys are selected privately, and for other kinds.</summary>
    public IReadOnlyList<string> Keys => Spec.Keys;

    /// <summary>Those of <c>keys</c>, with their types.</summary>
    public IReadOnlyList<ListedValue> ListedKeys { get; init; } = [];

    /// <summary>The values of <c>groups</c> for each field of <c>by</c>. Empty when groups are selected privately.</summary>
    public IReadOnlyList<IReadOnlyList<ListedValue>> ListedGroups { get; init; } = [];

    /// <summary>For a histogram of a number: its bins, whose keys are the listed ones.</summary>
    public NumberBins? Bins { get; init; }

    /// <summary>The fields of <c>by</c>.</summary>
    public IReadOnlyList<string> GroupFields { get; init; } = [];

    public IReadOnlyList<Condition> Where { get; init; } = [];

    /// <summary>The entries of <c>windows</c>, as written. Empty for any other decay.</summary>
    public IReadOnlyList<string> WindowNames { get; init; } = [];

    /// <summary>The decay in a few words, for people.</summary>
    public required string DecayName { get; init; }

    /// <summary>The setting in the file that the engine means by one of its parameter names.</summary>
    /// <param name="name">The parameter's name.</param>
    /// <param name="index">The metric's place in the pipeline.</param>
    public string SettingPath(string name, int index)
    {
        var metric = $"metrics[{index}]";
        if (name == "window" && WindowNames.Count > 0)
            return $"{metric}.windows";
        if (name == "per")
            return "user.per";
        if (SettingNames.Metric.Contains(name))
            return $"{metric}.{name}";
        if (SettingNames.Cap.Contains(name))
            return $"{metric}.cap.{name}";
        if (SettingNames.Pipeline.Contains(name))
            return $"{name} (for {metric})";

        return metric;
    }
}
