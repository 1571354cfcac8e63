using System.Globalization;
using System.Text.Json;
using Microsoft.Extensions.Configuration;
using RxPrivacy.Calendars;
using RxPrivacy.Planning;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Settings;

/// <summary>A pipeline's settings, checked. Everything here is public knowledge, apart from credentials.</summary>
internal sealed record PipelineDefinition
{
    private const double WeakEpsilon = 10;

    public required string Name { get; init; }

    public required PipelineSpec Spec { get; init; }

    public required IReadOnlyList<MetricDefinition> Metrics { get; init; }

    public required InputSettings Input { get; init; }

    public required ClusterSettings Cluster { get; init; }

    /// <summary>The type of the events, if the metrics are written in C#.</summary>
    public EventType? EventType { get; init; }

    public KafkaSettings? Kafka { get; init; }

    public DateTime? Start { get; init; }

    /// <summary>Whether <c>start</c> was written in another zone than UTC.</summary>
    public bool IsStartOffset { get; init; }

    public DateTime? End { get; init; }

    /// <summary>How long a tick stays open for late events after its end.</summary>
    public TimeSpan Grace { get; init; }

    /// <summary>
    /// The fields that may hold the user's id, in the order in which they are tried. None without a cap per user.
    /// </summary>
    public IReadOnlyList<string> UserFields { get; init; } = [];

    /// <summary>Those fields as one text, or null.</summary>
    public string? UserField => UserFields.Count > 0 ? NameOfUser(UserFields) : null;

    /// <summary>Where the worker keeps its state.</summary>
    public StateSettings State { get; init; } = new();

    public Cadence Tick => Spec.Tick.GetValueOrDefault();

    /// <summary>The boundaries of the ticks, with no end. Without <c>start</c>, its tick 0 is not the pipeline's first.</summary>
    public Timeline Grid => Spec.Timeline!.Between(Spec.Timeline.Start, end: null);

    public IReadOnlyList<MetricSpec> MetricSpecs => [.. Metrics.Select(metric => metric.Spec)];

    /// <summary>What is allowed, but should be said to the operator.</summary>
    public IReadOnlyList<string> Warnings =>
        [.. Spec.Epsilon > WeakEpsilon ? new[] { WeakEpsilonWarning() } : [], .. PartTicks.Explain(Grid, Start, End)];

    /// <summary>The settings, outside the metrics, that decide an event's time, its user and its numbers.</summary>
    public IReadOnlyDictionary<string, string> Reading
    {
        get
        {
            var settings = new SortedDictionary<string, string>(StringComparer.Ordinal)
            {
                ["input.time"] = string.Join(" + ", Input.TimeFields),
                ["input.timeFormat"] = Input.TimeFormat?.Text ?? "",
                ["input.timeZone"] = Input.TimeZone.Id,
                ["input.decimalMark"] = Input.NumberStyle?.ToString() ?? "",
                ["input.binaryIntegers"] = string.Join(", ", Input.BinaryIntegers.Order(StringComparer.Ordinal)),
                ["user.field"] = UserField ?? "",
            };

            // Even an empty entry for this would change the digests that a ledger of format 1 holds.
            if (Input.Records is { } records)
                settings["input.records"] = records;

            return settings;
        }
    }

    /// <summary>All that the workers of a cluster must agree on to read events alike, as setting and text.</summary>
    public IReadOnlyDictionary<string, string> ReaderSettings
    {
        get
        {
            var topics = Kafka?.Inputs ?? [];
            var settings = new SortedDictionary<string, string>(Reading.ToDictionary(), StringComparer.Ordinal)
            {
                ["name"] = Name,
                ["tick"] = Durations.Format(Tick),
                ["start"] = Start?.ToString("O", CultureInfo.InvariantCulture) ?? "",
                ["end"] = End?.ToString("O", CultureInfo.InvariantCulture) ?? "",
                ["kafka.input"] = string.Join(',', topics.Order(StringComparer.Ordinal)),
            };

            // Without a start, the zone may say where ticks begin.
            if (Start is null && Grid.Start != DateTime.UnixEpoch)
                settings["start"] = $"midnight in {Grid.Days.Zone.Id}";

            foreach (var (index, metric) in Metrics.Index())
            {
                settings[$"metrics[{index}].name"] = metric.Name;
                settings[$"metrics[{index}].kind"] = metric.KindName;
                foreach (var (setting, text) in metric.Spec.Identity)
                    settings[$"metrics[{index}].{setting}"] = text;
            }

            return settings;
        }
    }

    /// <summary>Reads and checks the settings.</summary>
    /// <exception cref="SettingException">One is unknown, missing, malformed or contradicts another.</exception>
    /// <exception cref="PrivacyBudgetException">The shares exceed the budget.</exception>
    public static PipelineDefinition From(IConfiguration configuration) => PipelineParser.Parse(new Setting(configuration, ""));

    /// <summary>The fields of <c>user.field</c> as one text. Stored state holds it.</summary>
    public static string NameOfUser(IReadOnlyList<string> fields) =>
        fields is [var only] ? only : JsonSerializer.Serialize(fields);

    /// <summary>Plans every metric. This makes the checks that only the engine can, and may take a second.</summary>
    /// <exception cref="SettingException">The engine refuses a metric.</exception>
    /// <param name="now">
    /// When a pipeline without <c>start</c> would begin. Unless it is given, its calendar is not checked.
    /// </param>
    public IReadOnlyList<MetricPlan> Plan(DateTime? now = null) =>
        [.. Metrics.Select((metric, index) => PlanOf(metric, index, Start ?? now))];

    /// <summary>Creates or restores an engine. If it refuses a metric, the setting is named as the file spells it.</summary>
    public T Planning<T>(Func<T> create, DateTime? now = null)
    {
        try
        {
            return create();
        }
        catch (ArgumentException)
        {
            // The engine does not say which metric it refused. Planning them one by one does, by throwing.
            Plan(now);
            throw;
        }
    }

    /// <summary>The <c>kafka</c> section, for a command that connects.</summary>
    public KafkaSettings RequireKafka() => Kafka switch
    {
        null => throw new SettingException("kafka", "is missing. Give \"bootstrapServers\", \"input\" and \"output\"."),
        { BootstrapServers: "" } => throw new SettingException(
            "kafka.bootstrapServers", "is missing. Give the brokers as host:port, with commas between them."),
        _ => Kafka,
    };

    /// <summary>The grid of ticks from <c>start</c> or, without one, from the next whole tick.</summary>
    public Timeline TimelineFrom(DateTime now)
    {
        var grid = Grid;
        return grid.Between(Start ?? grid.EndOf(grid.TickOf(now.Ticks)), End);
    }

    private MetricPlan PlanOf(MetricDefinition metric, int index, DateTime? start) =>
        SettingException.Naming(parameter => metric.SettingPath(parameter, index), () =>
        {
            var plan = MetricPlan.Create(Spec, metric.Spec);
            if (start is { } first)
                plan.Calendar.RequireFit(Grid.TickOf(first.Ticks));

            return plan;
        });

    private string WeakEpsilonWarning() => string.Create(
        CultureInfo.InvariantCulture,
        $"epsilon is {Spec.Epsilon:#,0.###}. "
        + $"Above {WeakEpsilon} the releases protect almost nothing: use such a value for testing only.");
}
