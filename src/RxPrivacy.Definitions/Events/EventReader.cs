using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Definitions.Events;

/// <summary>
/// Turns the fields of one event, from any format, into what the engine takes. Nothing that it remembers bears on how a
/// later event is read.
/// </summary>
internal sealed class EventReader
{
    private readonly IdHasher _ids;

    // Null if the pipeline names no such field.
    private readonly EventTime? _time;
    private readonly UserReader? _user;

    // A pipeline has one of these two, as its metrics are in its file or in C#.
    private readonly MetricReader[] _metrics = [];
    private readonly QueryReader[] _queries = [];
    private readonly long _start;
    private readonly long _end;
    private bool _anyEvent;

    public EventReader(PipelineDefinition pipeline, ItemHasher hasher, RejectionCounts rejections)
    {
        Pipeline = pipeline;
        Rejections = rejections;
        Fields = new(rejections);
        Event = new(pipeline.Metrics.Count);
        _ids = new(hasher);
        _start = pipeline.Start?.Ticks ?? 0;
        _end = pipeline.End?.Ticks ?? long.MaxValue;
        _time = pipeline.Input.TimeFields.Count > 0 ? new(pipeline, Fields) : null;
        _user = pipeline.UserFields.Count > 0 ? new(pipeline.UserFields, Fields, _ids) : null;
        if (pipeline.EventType is { } type)
            _queries = [.. pipeline.Metrics.Select(metric => new QueryReader(metric.Query!, type.Inlet, hasher, rejections))];
        else
            _metrics = [.. pipeline.Metrics.Select((metric, i) => new MetricReader(metric, $"metrics[{i}]", Fields, _ids))];

        UseFormat(ValueFormat.Typed);
    }

    /// <summary>The fields to fill before each <see cref="Read"/>.</summary>
    public FieldSet Fields { get; }

    public PipelineDefinition Pipeline { get; }

    public RejectionCounts Rejections { get; }

    /// <inheritdoc cref="IdHasher.Form"/>
    public IdForm IdForm
    {
        get => _ids.Form;
        set => _ids.Form = value;
    }

    /// <summary>The cause for which an event was last passed over.</summary>
    public RejectionCause LastRejection { get; private set; }

    /// <summary>The event that <see cref="Read"/> last accepted.</summary>
    public DecodedEvent Event { get; }

    /// <inheritdoc cref="TimeReader.RepeatedLocalTimes"/>
    public long RepeatedLocalTimes => _time?.RepeatedLocalTimes ?? 0;

    /// <summary>Says what the input's format implies of its values. The setting <c>input.decimalMark</c> overrules it.</summary>
    public void UseFormat(ValueFormat format)
    {
        Fields.UseFormat(format, Pipeline.Input.NumberStyle);
        _time?.UseFormat(format);
    }

    /// <summary>Fills <see cref="Event"/>, or counts the cause and returns false.</summary>
    /// <param name="recordTime">The time to use when the pipeline names no time field.</param>
    /// <param name="item">The event as an object, for metrics in C#.</param>
    public bool Read(long? recordTime = null, object? item = null)
    {
        if (ReadTime(recordTime, out var time) is { } timeFault)
            return Reject(timeFault);
        if (time < _start)
            return Reject(RejectionCause.BeforeStart);
        if (time >= _end)
            return Reject(RejectionCause.AfterEnd);

        var user = default(ItemId);
        if (_user?.Read(out user) is { } userFault)
            return Reject(userFault);

        _anyEvent = true;
        Event.Time = time;
        Event.User = user;
        var offers = Event.Contributions;
        for (var i = 0; i < _metrics.Length; i++)
            _metrics[i].Read(ref offers[i]);

        for (var i = 0; i < _queries.Length; i++)
            offers[i] = _queries[i].Read(item!);

        return true;
    }

    /// <summary>Counts an event that is passed over, and returns false.</summary>
    public bool Reject(RejectionCause cause)
    {
        LastRejection = cause;
        Rejections.Add(cause);
        return false;
    }

    /// <summary>A warning, with the likely cause, when a metric has had no event so far; else null.</summary>
    public string? ExplainSilence()
    {
        var warning = new SilenceWarning(Rejections);
        return _anyEvent ? warning.ForMetrics(_metrics) ?? SilenceWarning.ForQueries(_queries) : warning.ForPipeline();
    }

    private RejectionCause? ReadTime(long? recordTime, out long time)
    {
        if (_time is not null)
            return _time.Read(out time);

        time = recordTime.GetValueOrDefault();
        return recordTime is null ? RejectionCause.MissingTime : null;
    }
}
