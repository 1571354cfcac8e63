using System.Reactive.Concurrency;
using System.Text.Json;
using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Inlets;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Reactive.Clocks;
using RxPrivacy.Reactive.Subscriptions;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Code;

/// <summary>Turns metrics that are written with the operators into what a pipeline file's <c>metrics</c> become.</summary>
internal static class MetricsInCode
{
    private const string NotForSubscribing =
        "This pipeline only describes the metrics of a durable one, which measures and stores them. Return the metrics, "
        + "and follow the releases of the pipeline that runs them.";

    /// <summary>Calls the program's function once, and checks what it returns.</summary>
    /// <returns>The pipeline with its metrics, and those as they were returned.</returns>
    public static (PipelineDefinition Pipeline, IPrivateMetric[] Metrics) Declare<T>(
        PipelineDefinition settings,
        Func<IObservable<T>, PrivacyPipeline<T>, IEnumerable<IPrivateMetric>> declare,
        JsonSerializerOptions json)
    {
        var inlet = new Inlet<T>();
        var account = BudgetAccount.Refusing(NotForSubscribing);
        var clock = new StepClock<T>(StepKind.ArrivalTime, settings.Grid, DefaultScheduler.Instance);
        var privacy = new PrivacyPipeline<T>(settings.Spec, clock, account, skips: new());
        IPrivateMetric[] metrics = [.. (declare(inlet, privacy) ?? []).Take(PipelineParser.MostMetrics + 1)];
        if (metrics.Length is 0 or > PipelineParser.MostMetrics)
            throw new SettingException("metrics", $"must be between 1 and {PipelineParser.MostMetrics} in number.");

        List<MetricDefinition> definitions = [];
        HashSet<string> names = [];
        foreach (var (index, metric) in metrics.Index())
        {
            var path = $"metrics[{index}]";
            var query = metric?.Query ?? throw new SettingException(path, "is null.");
            if ((FaultOfShare(query, account) ?? FaultOfKind(query) ?? FaultOfSource(query, inlet)) is { } fault)
                throw new SettingException(path, fault);
            if (!names.Add(metric.Name))
                throw new SettingException(path, $"\"{metric.Name}\" is the name of an earlier metric too.");

            definitions.Add(Define(query, settings.Tick, path));
        }

        Shares.RequireWithinBudget(definitions.ConvertAll(definition => definition.Spec.Share));
        return (settings with { Metrics = definitions, EventType = new(typeof(T), json, inlet) }, metrics);
    }

    private static string? FaultOfShare(Query query, BudgetAccount account)
    {
        if (query.Account != account)
            return "has a share of some other pipeline. Take it from the one that the function is given.";

        var hasName = query.IsNamed && !string.IsNullOrWhiteSpace(query.Spec.Name);
        return hasName ? null : "has no name, which its releases and its state carry. Name its share: Share(0.5, \"visits\").";
    }

    private static string? FaultOfKind(Query query) => query.Spec switch
    {
        { Kind: MetricKind.Holistic } =>
            $"\"{query.Spec.Name}\" is a holistic sum, whose predicate has state of its own that cannot be stored.",
        { AnyWindow: true } =>
            $"\"{query.Spec.Name}\" gives any window on request, which a topic cannot. List the windows, in PrivateWindowSums.",
        _ => null,
    };

    private static string? FaultOfSource(Query query, IInlet inlet)
    {
        if (OperatorChain.FirstHarmful(query.Source, inlet) is not { } link)
            return null;

        return $"\"{query.Spec.Name}\" has {link} in front of it. Only Where and Select may stand between the pipeline's "
            + "events and a metric: anything else could let one event change how others count, or count more than once.";
    }

    private static MetricDefinition Define(Query query, Cadence tick, string path)
    {
        var keys = query.Spec.Keys;
        if (keys.Distinct().Count() < keys.Count)
            throw new SettingException(path, "has two keys that print alike, and releases name a key by its text.");

        // Stored state and a cluster's members compare these texts, so their form must not change.
        var identity = new Dictionary<string, string>(query.Spec.Identity)
        {
            ["definedIn"] = "C#",
            ["key"] = query.Spec.CountsUsers ? "the user" : "",
        };
        var lengths = LengthsOf(query.Spec.Decay, tick);
        return new()
        {
            Spec = query.Spec with { Identity = identity },
            Query = query,
            WindowNames = query.ListsWindows ? lengths : [],
            DecayName = NameOf(query.Spec.Decay, string.Join(", ", lengths), query.ListsWindows),
        };
    }

    // A decay gives its lengths in steps or as time, never both. The horizon of a running total is not shown.
    private static List<string> LengthsOf(Decay decay, Cadence tick)
    {
        var steps = decay.Kind == DecayKind.Window ? decay.Steps : [];
        return [.. decay.Durations.Select(Durations.Format), .. steps.Select(count => Durations.Format(LengthOf(count)))];

        TimeSpan LengthOf(long count) =>
            tick.Unit is null ? tick.Length * count : TimeSpan.FromDays(Math.Round(tick.Length.TotalDays * count));
    }

    private static string NameOf(Decay decay, string lengths, bool listsWindows) => decay.Kind switch
    {
        DecayKind.Window => listsWindows ? $"windows {lengths}" : $"window {lengths}",
        DecayKind.Exponential when decay.Durations.Count > 0 => $"half-life {lengths}",
        DecayKind.Exponential => FormattableString.Invariant($"exponential {decay.Parameter}"),
        DecayKind.Polynomial => FormattableString.Invariant($"polynomial {decay.Parameter}"),
        DecayKind.Custom => "custom decay",
        _ => decay.StartsAgain is { } unit ? DecaySetting.NameOfTotal(unit) : "running total",
    };
}
