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

    /// <summary>Reads the section; null if there is none.</summary>
    public static KafkaSettings? From(Setting kafka)
    {
        kafka.RequireSection(SettingNames.Kafka);
        if (!kafka.Exists)
            return null;

        var inputs = kafka["input"].List(Topic);
        kafka["input"].Require(inputs.Count > 0, "is missing. Name the topic of events, or list several.");
        if (inputs.Distinct().Count() < inputs.Count)
            throw kafka["input"].Error("lists a topic twice, which would count its events twice.");

        var output = Topic(kafka["output"]);
        kafka["output"].Require(!inputs.Contains(output), "is also an input topic. Releases need a topic of their own.");
        return new()
        {
            // Often left to the environment, so only the commands that connect insist on it.
            BootstrapServers = string.Join(',', kafka["bootstrapServers"].Texts()),
            Inputs = inputs,
            Output = output,
            Client = ClientSettings.From(kafka["client"]),
            SchemaRegistry = ClientSettings.OfRegistry(kafka["schemaRegistry"]),
        };
    }

    /// <summary>Reads a name that Kafka accepts for a topic.</summary>
    public static string Topic(Setting setting)
    {
        var name = setting.RequiredText("Name a topic.");
        setting.Require(
            IsTopic(name),
            $"\"{name}\" is not a topic's name: use up to {LongestTopic} letters, digits, dots, hyphens and underscores.");
        return name;
    }

    /// <summary>Whether Kafka accepts a name that is not empty for a topic.</summary>
    public static bool IsTopic(string name) => name.Length <= LongestTopic && name is not ("." or "..") && name.All(FitsTopic);

    private static bool FitsTopic(char c) => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' or '_';
}
