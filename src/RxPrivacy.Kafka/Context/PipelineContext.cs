using Microsoft.Extensions.Logging;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Specs;

namespace RxPrivacy.Kafka.Context;

/// <summary>One running pipeline's settings, clock and instruments, and what follows from them alone.</summary>
internal sealed class PipelineContext(PipelineDefinition definition, PipelineRole role, TimeProvider clock, ILogger logger)
{
    private readonly Lazy<byte[]?> _clusterKey = new(() => ClusterKey.Of(definition));

    public PipelineDefinition Definition => definition;

    public PipelineRole Role => role;

    /// <summary>Lets a test stop the pipeline at a chosen point.</summary>
    public Action<Step>? OnStep { get; init; }

    public ILogger Logger => logger;

    public PipelineCounters Counters { get; } = new();

    public Vitals Vitals { get; } = new(logger);

    /// <summary>Those of the thread that takes the surveys.</summary>
    public Vitals SurveyVitals { get; } = new(logger);

    public DateTime Now => clock.GetUtcNow().UtcDateTime;

    /// <summary>The input topics, in an order on which all members agree.</summary>
    public IReadOnlyList<string> Inputs { get; } = [.. definition.RequireKafka().Inputs.Order(StringComparer.Ordinal)];

    public string StatePath => definition.State ?? Path.Combine("state", definition.Name);

    /// <summary>The boundaries of the ticks, which readers know without knowing when the pipeline began.</summary>
    public Timeline Grid { get; } = new(definition.Start ?? DateTime.UnixEpoch, definition.Tick, null);

    public DateTime NextWholeTick => definition.TimelineFrom(Now).Start;

    /// <summary>The hashing key that <c>cluster.secret</c> gives, if it is set.</summary>
    public byte[]? SharedKey => _clusterKey.Value;

    public string SettingsOfReaders => field ??= SettingsDigest.Of(definition, SharedKey);

    /// <summary>Whether an event's time is its record's, so that a copy of the event on another topic can have a later one.</summary>
    public bool IsDatedByTopic => definition.Input.TimeFields.Count == 0;

    /// <summary>A digest of the settings that give an event its time.</summary>
    public string Dating => field ??= SettingsDigest.Hash(
        LastingSettings.Where(setting => setting.Key.StartsWith("input.time", StringComparison.Ordinal) || (IsDatedByTopic && setting.Key == "kafka.input")).OrderBy(setting => setting.Key, StringComparer.Ordinal));

    /// <summary>The settings, apart from <c>start</c> and those that the engine checks, with which a state stays for good.</summary>
    public IReadOnlyDictionary<string, string> LastingSettings => new Dictionary<string, string>(definition.Reading)
    {
        ["tick"] = Durations.Format(definition.Tick),
        ["kafka.input"] = string.Join(", ", Inputs),
    };

    public bool IsOnGrid(DateTime time) => Grid.StartOf(Grid.TickOf(time.Ticks)) == time;

    /// <summary>Up to when the budget is spent once everything before <paramref name="measured"/> has been measured.</summary>
    public DateTime SpentUntil(DateTime start, DateTime measured)
    {
        if (definition.Spec is { MaxEventsPerUser: not null, CapPeriod: null })
            return DateTime.MaxValue;

        var units = new Timeline(start, definition.Spec.CapPeriod ?? definition.Tick, null);
        return units.EndOf(units.TickOf(measured.Ticks - 1));
    }

    public void Pass(Step step) => OnStep?.Invoke(step);
}
