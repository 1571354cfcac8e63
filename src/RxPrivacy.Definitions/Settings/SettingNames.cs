namespace RxPrivacy.Definitions.Settings;

/// <summary>Every name that a pipeline file may hold, section by section. The JSON Schema is tested against these.</summary>
internal static class SettingNames
{
    public static IReadOnlyList<string> Pipeline { get; } =
    [
        "name", "epsilon", "delta", "tick", "timeZone", "start", "end", "grace", "confidence",
        "input", "user", "kafka", "state", "cluster", "metrics", "$schema",
    ];

    public static IReadOnlyList<string> Input { get; } =
        ["time", "timeFormat", "timeZone", "decimalMark", "binaryIntegers", "columns", "quotes", "records"];

    public static IReadOnlyList<string> User { get; } = ["field", "maxEvents", "per"];

    public static IReadOnlyList<string> Kafka { get; } = ["bootstrapServers", "input", "output", "client", "schemaRegistry"];

    public static IReadOnlyList<string> State { get; } = ["postgres"];

    public static IReadOnlyList<string> Cluster { get; } = ["topic", "secret"];

    public static IReadOnlyList<string> Metric { get; } =
    [
        "name", "kind", "share", "value", "min", "max", "key", "keys", "top", "ranks", "resolution", "where",
        "window", "windows", "halfLife", "polynomial", "since", "mechanism", "beta",
        "by", "groups", "cap", "minUsers", "nonNegative", "bins", "scale",
    ];

    public static IReadOnlyList<string> Cap { get; } = ["maxEvents", "maxPerKey", "maxKeys", "maxTotal"];

    public static IReadOnlyList<string> Condition { get; } =
        ["field", "equals", "in", "notEquals", "notIn", "startsWith", "exists", "atLeast", "atMost"];

    public static IReadOnlyList<string> Kinds { get; } =
        ["count", "sum", "histogram", "distinct", "firstSeen", "mean", "variance", "quantiles"];

    public static IReadOnlyList<string> Mechanisms { get; } = ["auto", "dyadic"];

    public static IReadOnlyList<string> Units { get; } = ["day", "week", "month", "year"];

    public static IReadOnlyList<string> Scales { get; } = ["linear", "log"];

    /// <summary>Where a name belongs, for one that is right but written in the wrong section.</summary>
    public static string? HomeOf(string name)
    {
        (IReadOnlyList<string> Names, string Home)[] sections =
        [
            (Pipeline, "at the top of the file"),
            (Input, "under \"input\""),
            (Metric, "in a metric"),
            (User, "under \"user\""),
            (Cap, "under a metric's \"cap\""),
            (Kafka, "under \"kafka\""),
            (State, "under \"state\""),
            (Cluster, "under \"cluster\""),
            (Condition, "in a condition of \"where\""),
        ];
        foreach (var (names, home) in sections)
        {
            if (names.Contains(name, StringComparer.OrdinalIgnoreCase))
                return home;
        }

        return null;
    }
}
