using System.Globalization;
using System.Text;
using Microsoft.Extensions.Configuration;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Guards;
using RxPrivacy.Planning;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Settings;

/// <summary>A pipeline's settings, checked. Everything here is public knowledge, apart from credentials.</summary>
internal sealed record PipelineDefinition
{
    public const int MostMetrics = 1000;

    private const int LongestName = 200;
    private const double WeakEpsilon = 10;
    private static readonly TimeSpan DefaultGrace = TimeSpan.FromSeconds(10);

    public required string Name { get; init; }

    public required PipelineSpec Spec { get; init; }

    public required IReadOnlyList<MetricDefinition> Metrics { get; init; }

    public required InputSettings Input { get; init; }

    public required ClusterSettings Cluster { get; init; }

    public KafkaSettings? Kafka { get; init; }

    public DateTime? Start { get; init; }

    public DateTime? End { get; init; }

    public TimeSpan Grace { get; init; }

    /// <summary>The field with the user's id, when there is a cap per user.</summary>
    public string? UserField { get; init; }

    /// <summary>The folder for the worker's state, as written.</summary>
    public string? State { get; init; }

    public TimeSpan Tick => Spec.Tick.GetValueOrDefault();

    public IReadOnlyList<MetricSpec> MetricSpecs => [.. Metrics.Select(metric => metric.Spec)];

    /// <summary>What is allowed, but should be said to the operator.</summary>
    public IReadOnlyList<string> Warnings => Spec.Epsilon > WeakEpsilon
        ? [FormattableString.Invariant($"epsilon is {Spec.Epsilon:#,0.###}. Above {WeakEpsilon} the releases protect almost nothing: use such a value for testing only.")]
        : [];

    /// <summary>The settings, outside the metrics, that decide which tick and user an event has and what its numbers are.</summary>
    public IReadOnlyDictionary<string, string> Reading => new SortedDictionary<string, string>(StringComparer.Ordinal)
    {
        ["input.time"] = string.Join(" + ", Input.TimeFields),
        ["input.timeFormat"] = Input.TimeFormat?.Text ?? "",
        ["input.timeZone"] = Input.TimeZone.Id,
        ["input.decimalMark"] = Input.NumberStyle?.ToString() ?? "",
        ["input.binaryIntegers"] = string.Join(", ", Input.BinaryIntegers.Order(StringComparer.Ordinal)),
        ["user.field"] = UserField ?? "",
    };

    /// <summary>All that a cluster's readers and its releaser must agree on, as setting and text.</summary>
    public IReadOnlyDictionary<string, string> ReaderSettings
    {
        get
        {
            var settings = new SortedDictionary<string, string>(Reading.ToDictionary(), StringComparer.Ordinal)
            {
                ["name"] = Name,
                ["tick"] = Durations.Format(Tick),
                ["start"] = Start?.ToString("O", CultureInfo.InvariantCulture) ?? "",
                ["end"] = End?.ToString("O", CultureInfo.InvariantCulture) ?? "",
                ["kafka.input"] = string.Join(',', Kafka?.Inputs.Order(StringComparer.Ordinal).ToList() ?? []),
            };
            foreach (var (index, metric) in Metrics.Index())
            {
                foreach (var (setting, text) in metric.Spec.Identity.Append(new("name", metric.Name)).Append(new("kind", metric.KindName)))
                    settings[$"metrics[{index}].{setting}"] = text;
            }

            return settings;
        }
    }

    /// <summary>Reads and checks the settings.</summary>
    /// <exception cref="SettingException">One is unknown, missing, malformed or contradicts another.</exception>
    /// <exception cref="PrivacyBudgetException">The shares exceed the budget.</exception>
    public static PipelineDefinition From(IConfiguration configuration)
    {
        var root = new Setting(configuration, "").Section(SettingNames.Pipeline);
        var name = root["name"].RequiredText("A pipeline needs a name, which its releases and its state carry.");
        var kafka = KafkaSettings.From(root["kafka"]);
        root["name"].Require(
            name.Length <= LongestName && (kafka is null || KafkaSettings.IsTopic(name)),
            $"is at most {LongestName} characters long and, as it names Kafka topics, holds only letters, digits, dots, hyphens and underscores.");

        var input = InputSettings.From(root["input"]);
        var (start, end) = (Instant(root["start"], input), Instant(root["end"], input));
        root["end"].Require(!(end <= start), "must be after start.");
        var user = root["user"].Section(SettingNames.User);
        user.Require(user.Exists || !root.Mentions("user"), "is empty, and so would protect no user. Give \"field\" and \"maxEvents\", or leave it out to protect single events.");
        var userField = user.Exists ? user["field"].RequiredText("Name the field that holds the user's id.") : null;
        var spec = SpecOf(root, start, end);
        return new()
        {
            Name = name,
            Spec = spec,
            Start = start,
            End = end,
            Grace = root["grace"].Duration(mayBeZero: true) ?? (spec.Tick < DefaultGrace ? spec.Tick.Value : DefaultGrace),
            Input = input,
            UserField = userField,
            Kafka = kafka,
            State = root["state"].Text(),
            Cluster = ClusterSettings.From(root["cluster"], name, kafka),
            Metrics = MetricsOf(root["metrics"], spec, userField),
        };
    }

    /// <summary>Plans every metric. This makes the checks that only the core can, and may take a second.</summary>
    /// <exception cref="SettingException">The core refuses a metric.</exception>
    public IReadOnlyList<MetricPlan> Plan() => [.. Metrics.Select((metric, index) =>
        SettingException.Naming(setting => metric.SettingPath(setting, index), () => MetricPlan.Create(Spec, metric.Spec)))];

    /// <summary>Creates or restores an engine. If the core refuses a metric, the setting is named as the file spells it.</summary>
    public T Planning<T>(Func<T> create)
    {
        try
        {
            return create();
        }
        catch (ArgumentException)
        {
            Plan();
            throw;
        }
    }

    /// <summary>The <c>kafka</c> section, for a command that connects.</summary>
    public KafkaSettings RequireKafka() => Kafka switch
    {
        null => throw new SettingException("kafka", "is missing. Give \"bootstrapServers\", \"input\" and \"output\"."),
        { BootstrapServers: "" } => throw new SettingException("kafka.bootstrapServers", "is missing. Give the brokers as host:port, with commas between them."),
        _ => Kafka,
    };

    /// <summary>The grid of ticks from <c>start</c> or, without one, from the next whole tick since 1970.</summary>
    public Timeline TimelineFrom(DateTime now)
    {
        var epoch = new Timeline(DateTime.UnixEpoch, Tick, null);
        return new(Start ?? epoch.EndOf(epoch.TickOf(now.Ticks)), Tick, End);
    }

    private static PipelineSpec SpecOf(Setting root, DateTime? start, DateTime? end)
    {
        var tick = root["tick"].Duration() ?? throw root["tick"].Missing("Say how often to release, as in \"1m\" or \"1h\".");
        root["tick"].Require(tick >= TimeSpan.FromMilliseconds(1), "must be at least 1ms.");
        var (user, cap) = (root["user"], root["user"]["maxEvents"]);
        var spec = new PipelineSpec
        {
            Epsilon = root["epsilon"].Number() ?? throw root["epsilon"].Missing("State the whole privacy budget, such as 1.0."),
            Delta = root["delta"].Number() ?? 0,
            Tick = tick,
            MaxEventsPerUser = user.Exists ? cap.Integer(1, Limits.EventsPerUser) ?? throw cap.Missing("State how many of a user's events may count.") : null,
            CapPeriod = user["per"].Duration(),
            TickCount = start is { } first ? new Timeline(first, tick, end).TickCount : null,
            Confidence = root["confidence"].Number() ?? 0.95,
        };
        return SettingException.Naming(setting => setting is "per" or "maxEvents" ? $"user.{setting}" : setting, () =>
        {
            spec.Validate();
            return spec;
        });
    }

    private static List<MetricDefinition> MetricsOf(Setting list, PipelineSpec spec, string? userField)
    {
        var items = list.Items();
        list.Require(items.Count > 0, "is missing. List at least one, such as { \"name\": \"events\", \"kind\": \"count\", \"window\": \"1h\" }.");
        list.Require(items.Count <= MostMetrics, $"lists more than the limit of {MostMetrics} metrics.");
        var shares = Shares.Of([.. items.Select(item => item.Section(SettingNames.Metric))]);
        HashSet<string> names = [];
        return [.. items.Select((item, index) =>
        {
            var metric = MetricDefinition.From(item, shares[index], spec, userField);
            item["name"].Require(names.Add(metric.Name), $"\"{metric.Name}\" is the name of an earlier metric too.");
            return metric;
        })];
    }

    private static DateTime? Instant(Setting setting, InputSettings input)
    {
        if (setting.Text() is not { } text)
            return null;

        // A bare year would be read as a few seconds into 1970.
        var time = 0L;
        setting.Require(
            text.Length > 4 && new TimeReader(null, input.TimeZone).Read(Encoding.UTF8.GetBytes(text), out time) == ValueStatus.Read && new DateTime(time).Year < 9000,
            $"\"{text}\" is not a time. Write it as in 2024-01-31T00:00:00Z.");
        return new DateTime(time, DateTimeKind.Utc);
    }
}
