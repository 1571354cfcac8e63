namespace RxPrivacy.Definitions.Settings;

/// <summary>The <c>kafka</c> section.</summary>
internal sealed record KafkaSettings
{
    private const int LongestTopic = 249;

    public required string BootstrapServers { get; init; }

    public required IReadOnlyList<string> Inputs { get; init; }

    public required string Output { get; init; }

    /// <summary>Settings for librdkafka. They may hold credentials.</summary>
    public IReadOnlyDictionary<string, string> Client { get; init; } = new Dictionary<string, string>();

    /// <summary>Settings for the schema registry's client, or null without a registry. They may hold credentials.</summary>
    public IReadOnlyDictionary<string, string>? SchemaRegistry { get; init; }

    public static KafkaSettings? From(Setting kafka)
    {
        if (!kafka.Section(SettingNames.Kafka).Exists)
            return null;

        var inputs = kafka["input"].List(Topic);
        kafka["input"].Require(inputs.Count > 0, "is missing. Name the topic of events, or list several.");
        kafka["input"].Require(inputs.Distinct().Count() == inputs.Count, "lists a topic twice, which would count its events twice.");
        var output = Topic(kafka["output"]);
        kafka["output"].Require(!inputs.Contains(output), "is also an input topic. Releases need a topic of their own.");
        return new()
        {
            // Often left to the environment, so only the commands that connect insist on it.
            BootstrapServers = string.Join(',', kafka["bootstrapServers"].List(server => server.RequiredText())),
            Inputs = inputs,
            Output = output,
            Client = kafka["client"].PassedThrough(),
            SchemaRegistry = Registry(kafka["schemaRegistry"]),
        };
    }

    /// <summary>Reads a name that Kafka accepts for a topic.</summary>
    public static string Topic(Setting setting)
    {
        var name = setting.RequiredText("Name a topic.");
        setting.Require(IsTopic(name), $"\"{name}\" is not a topic's name: use up to {LongestTopic} letters, digits, dots, hyphens and underscores.");
        return name;
    }

    public static bool IsTopic(string name) =>
        name is { Length: <= LongestTopic } and not ("." or "..") && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' or '_');

    private static Dictionary<string, string>? Registry(Setting registry)
    {
        if (!registry.Exists)
            return null;

        const string Prefix = "schema.registry.";
        var settings = (registry.IsScalar ? new() { ["url"] = registry.RequiredText() } : registry.PassedThrough())
            .GroupBy(pair => pair.Key.StartsWith(Prefix, StringComparison.Ordinal) ? pair.Key : Prefix + pair.Key)
            .ToDictionary(group => group.Key, group => group.Last().Value);
        registry.Require(
            settings.TryGetValue(Prefix + "url", out var urls) && urls.Split(',').All(url => Uri.TryCreate(url, UriKind.Absolute, out var uri) && uri.Scheme is "http" or "https"),
            "needs the registry's address, starting with http:// or https://, by itself or as \"url\".");
        return settings;
    }
}
