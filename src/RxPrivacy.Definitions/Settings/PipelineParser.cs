using System.Text;
using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Guards;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Settings;

/// <summary>Reads and checks the top level of a pipeline's settings, and hands each section to its own reader.</summary>
internal static class PipelineParser
{
    public const int MostMetrics = 1000;

    private const int LongestName = 200;
    private const int LatestYear = 8999;
    private const double DefaultConfidence = 0.95;

    private static readonly TimeSpan LongestDefaultGrace = TimeSpan.FromSeconds(10);

    /// <summary>Throws for the first setting at fault.</summary>
    public static PipelineDefinition Parse(Setting root)
    {
        var pipeline = ParseTop(root);
        return pipeline with { Metrics = MetricsOf(root["metrics"], pipeline.Spec, pipeline.UserFields) };
    }

    /// <summary>The same for a pipeline whose metrics are written in C#. It has none yet.</summary>
    public static PipelineDefinition ParseAllButMetrics(Setting root)
    {
        root["metrics"].Require(!root["metrics"].Exists, "must be left out, because this pipeline's metrics are written in C#.");
        return ParseTop(root);
    }

    private static PipelineDefinition ParseTop(Setting root)
    {
        root.RequireSection(SettingNames.Pipeline);
        var name = root["name"].RequiredText("A pipeline needs a name, which its releases and its state carry.");
        var kafka = KafkaSettings.From(root["kafka"]);
        var fitsTopics = kafka is null || KafkaSettings.IsTopic(name);
        root["name"].Require(
            name.Length <= LongestName && fitsTopics,
            $"is at most {LongestName} characters long and, as it names Kafka topics, "
            + "holds only letters, digits, dots, hyphens and underscores.");

        var input = InputSettings.From(root["input"], root["timeZone"]);
        var zone = root["timeZone"].Exists ? CalendarSettings.ZoneOf(root["timeZone"]) : input.TimeZone;
        var start = InstantOf(root["start"], zone, out var isStartOffset);
        var end = InstantOf(root["end"], zone, out _);
        if (end <= start)
            throw root["end"].Error("must be after start.");

        var userFields = UserFieldsOf(root);
        var tick = TickOf(root["tick"]);
        var spec = SpecOf(root, tick, zone, start, end);
        var defaultGrace = tick.Length < LongestDefaultGrace ? tick.Length : LongestDefaultGrace;
        return new()
        {
            Name = name,
            Spec = spec,
            Start = start,
            IsStartOffset = isStartOffset,
            End = end,
            Grace = root["grace"].Duration(mayBeZero: true) ?? defaultGrace,
            Input = input,
            UserFields = userFields,
            Kafka = kafka,
            State = StateSettings.From(root["state"]),
            Cluster = ClusterSettings.From(root["cluster"], name, kafka),
            Metrics = [],
        };
    }

    private static DateTime? InstantOf(Setting setting, TimeZoneInfo zone, out bool isOffset)
    {
        isOffset = false;
        if (setting.Text() is not { } text)
            return null;

        // A bare year would be read as some seconds into 1970.
        var mayBeBareYear = text.Length <= 4;
        var reader = new TimeReader(format: null, zone);
        var status = reader.Read(Encoding.UTF8.GetBytes(text), out var ticks);
        if (mayBeBareYear || status != ValueStatus.Read || new DateTime(ticks).Year > LatestYear)
            throw setting.Error($"\"{text}\" is not a time. Write it as in 2024-01-31T00:00:00Z.");

        isOffset = reader.Written != ticks;
        return new DateTime(ticks, DateTimeKind.Utc);
    }

    private static IReadOnlyList<string> UserFieldsOf(Setting root)
    {
        var user = root["user"];
        user.RequireSection(SettingNames.User);
        if (user.Exists)
        {
            var fields = user["field"].Texts();
            user["field"].Require(fields.Distinct().Count() == fields.Count, "names a field twice.");
            return fields.Count > 0 ? fields : throw user["field"].Missing("Name the field that holds the user's id.");
        }

        user.Require(
            !root.Mentions("user"),
            "is empty, and so would protect no user. "
            + "Give \"field\" and \"maxEvents\", or leave it out to protect single events.");
        return [];
    }

    private static Cadence TickOf(Setting setting)
    {
        var tick = CalendarSettings.CadenceOf(setting)
            ?? throw setting.Missing("Say how often to release, as in \"1m\", \"1h\" or \"day\".");
        setting.Require(tick.Length >= TimeSpan.FromMilliseconds(1), "must be at least 1ms.");
        return tick;
    }

    private static PipelineSpec SpecOf(Setting root, Cadence tick, TimeZoneInfo zone, DateTime? start, DateTime? end)
    {
        var user = root["user"];
        var period = CalendarSettings.CadenceOf(user["per"]);

        // Without a start, ticks line up with a local midnight or, where nothing asks for the calendar, with 1970.
        var days = new LocalDays(zone);
        var asksForCalendar = root["timeZone"].Exists || tick.Unit is not null || period?.Unit is not null;
        var origin = asksForCalendar ? days.SomeMidnight : DateTime.UnixEpoch;
        var timeline = start is { } first ? new Timeline(first, tick, end, days) : new(origin, tick, end: null, days);
        var spec = new PipelineSpec
        {
            Epsilon = root["epsilon"].RequiredNumber("State the whole privacy budget, such as 1.0."),
            Delta = root["delta"].Number() ?? 0,
            Tick = tick,
            MaxEventsPerUser = user.Exists ? CapOf(user["maxEvents"]) : null,
            CapPeriod = period,
            Timeline = timeline,
            TickCount = timeline.TickCount,
            Confidence = root["confidence"].Number() ?? DefaultConfidence,
        };
        return SettingException.Naming(PathOf, () =>
        {
            spec.Validate();
            return spec;
        });

        static string PathOf(string parameter) => parameter is "per" or "maxEvents" ? $"user.{parameter}" : parameter;
    }

    private static int CapOf(Setting maxEvents) =>
        maxEvents.Integer(1, Limits.EventsPerUser) ?? throw maxEvents.Missing("State how many of a user's events may count.");

    private static List<MetricDefinition> MetricsOf(Setting list, PipelineSpec spec, IReadOnlyList<string> userFields)
    {
        var items = list.Items();
        if (items.Count == 0)
            throw list.Missing("""List at least one, such as { "name": "events", "kind": "count", "window": "1h" }.""");

        list.Require(items.Count <= MostMetrics, $"lists more than the limit of {MostMetrics} metrics.");
        foreach (var item in items)
            item.RequireSection(SettingNames.Metric);

        var shares = Shares.Of(items);
        List<MetricDefinition> metrics = [];
        HashSet<string> names = [];
        foreach (var (item, share) in items.Zip(shares))
        {
            var metric = MetricParser.Parse(item, share, spec, userFields);
            if (!names.Add(metric.Name))
                throw item["name"].Error($"\"{metric.Name}\" is the name of an earlier metric too.");

            metrics.Add(metric);
        }

        return metrics;
    }
}
