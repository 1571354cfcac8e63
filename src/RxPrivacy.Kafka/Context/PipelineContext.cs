using Microsoft.Extensions.Logging;
using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Monitoring;

namespace RxPrivacy.Kafka.Context;

/// <summary>One running pipeline's settings, clock and instruments, and what follows from them alone.</summary>
internal sealed class PipelineContext(PipelineDefinition definition, PipelineRole role, TimeProvider clock, ILogger logger)
{
    private readonly Lazy<byte[]?> _clusterKey = new(() => ClusterKey.Of(definition));
    private volatile Timeline _grid = definition.Grid;

    public PipelineDefinition Definition => definition;

    public PipelineRole Role => role;

    /// <summary>The program's own way from a record's value to an event, if it has one.</summary>
    public Deserializer? Deserializer { get; init; }

    /// <summary>Whether its broker is thrown away with it, so that warnings about topics would only distract.</summary>
    public bool IsDemo { get; init; }

    /// <summary>Lets a test stop the pipeline at a chosen point.</summary>
    public Action<Step>? OnStep { get; init; }

    public ILogger Logger => logger;

    public PipelineCounters Counters { get; } = new();

    /// <summary>Those of the pipeline's own thread.</summary>
    public Vitals Vitals { get; } = new(logger);

    /// <summary>Those of the thread that takes the surveys.</summary>
    public Vitals SurveyVitals { get; } = new(logger);

    /// <summary>Those of the thread that stores them.</summary>
    public Vitals SurveyLogVitals { get; } = new(logger);

    public InputIds InputIds { get; } = new();

    public DateTime Now => clock.GetUtcNow().UtcDateTime;

    /// <summary>The input topics, in an order on which all members agree.</summary>
    public IReadOnlyList<string> Inputs { get; } = [.. definition.RequireKafka().Inputs.Order(StringComparer.Ordinal)];

    /// <summary>The boundaries of the ticks, which readers know without knowing when the pipeline began.</summary>
    public Timeline Grid => _grid;

    /// <summary>The start of a pipeline that begins now.</summary>
    public DateTime NextWholeTick => definition.Start ?? Grid.EndOf(Grid.TickOf(Now.Ticks));

    /// <summary>The hashing key that <c>cluster.secret</c> gives, if it is set.</summary>
    public byte[]? SharedKey => _clusterKey.Value;

    /// <summary>The digest of the settings that a cluster's readers must share with their releaser.</summary>
    public string SettingsOfReaders => field ??= SettingsDigest.Of(definition, SharedKey);

    /// <summary>Whether an event's time is its record's, so that a copy on another topic can have a later one.</summary>
    public bool IsDatedByTopic => definition.Input.TimeFields.Count == 0;

    /// <summary>Whether users have a cap that never starts afresh.</summary>
    public bool HasLifetimeCap => definition.Spec is { MaxEventsPerUser: not null, CapPeriod: null };

    /// <summary>A digest of the settings that give an event its time.</summary>
    public string Dating => field ??= DigestOfDating();

    /// <summary>The settings that a state keeps for good, apart from <c>start</c> and those that the engine checks.</summary>
    public IReadOnlyDictionary<string, string> LastingSettings => new Dictionary<string, string>(definition.Reading)
    {
        ["tick"] = Durations.Format(definition.Tick),
        ["kafka.input"] = string.Join(", ", Inputs),
    };

    /// <summary>Has the grid follow the dates that a stored state has pinned.</summary>
    public void Pin(IReadOnlyDictionary<long, long> days) => _grid = definition.Grid.Pinning(days);

    /// <summary>Up to when the budget is spent once everything before <paramref name="measured"/> has been measured.</summary>
    public DateTime SpentUntil(DateTime start, DateTime measured)
    {
        if (HasLifetimeCap)
            return DateTime.MaxValue;

        // Under a cap, measuring any tick of a period spends the budget of the whole period.
        var periods = new Timeline(start, definition.Spec.CapPeriod ?? definition.Tick, end: null, Grid.Days);
        var lastMeasured = periods.TickOf(measured.Ticks - 1);
        return periods.EndOf(lastMeasured);
    }

    /// <summary>The offset that the time-zone database gives the input's local times, just before an instant.</summary>
    public TimeSpan InputOffsetBefore(DateTime instant) => new(new ZoneOffsets(definition.Input.TimeZone).At(instant.Ticks - 1));

    /// <summary>How many of a timeline's ticks have ended, and their grace too.</summary>
    public long TicksDue(Timeline timeline) => timeline.TicksEndedBy(Now.Ticks - definition.Grace.Ticks);

    /// <summary>Notes how many ticks are on the output topic. Those that are due besides count as behind.</summary>
    public void NotePublished(Timeline timeline, long ticks) =>
        Counters.CountTicksBehind = () => Math.Max(0, TicksDue(timeline) - ticks);

    /// <summary>Tells <see cref="OnStep"/> that the pipeline has come to a step.</summary>
    public void Pass(Step step) => OnStep?.Invoke(step);

    private string DigestOfDating()
    {
        var settings = LastingSettings.Where(setting => GivesTime(setting.Key)).ToList();

        // After a lost state, an event that format 1 measured must not come again under a later time.
        if (definition.Input.TimeFormat is { IsReadAnew: true })
            settings.Add(new("reading", "2"));

        return SettingsDigest.Hash(settings.OrderBy(setting => setting.Key, StringComparer.Ordinal));
    }

    private bool GivesTime(string setting) =>
        setting.StartsWith("input.time", StringComparison.Ordinal)
        || setting == "input.records"
        || (IsDatedByTopic && setting == "kafka.input");
}
