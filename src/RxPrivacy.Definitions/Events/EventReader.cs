using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Definitions.Events;

/// <summary>
/// Turns the fields of one event, from any format, into what the engine takes. Nothing that it remembers bears on how a
/// later event is read. Whether an event uses up its user's cap depends on its time and its user alone.
/// </summary>
internal sealed class EventReader
{
    private readonly ItemHasher _hasher;
    private readonly TimeReader _times;

    // The field with the time or, when there is a field for the time of day as well, with the date.
    private readonly Field? _time;
    private readonly Field? _timeOfDay;
    private readonly Field? _user;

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
        _hasher = hasher;
        _start = pipeline.Start?.Ticks ?? 0;
        _end = pipeline.End?.Ticks ?? long.MaxValue;
        _times = new(pipeline.Input.TimeFormat, pipeline.Input.TimeZone, pipeline.Start);

        var timeFields = pipeline.Input.TimeFields.Select(name => Fields.Named(name, "input.time")).ToList();
        _time = timeFields.ElementAtOrDefault(0);
        _timeOfDay = timeFields.ElementAtOrDefault(1);
        _user = pipeline.UserField is { } user ? Fields.Named(user, "user.field") : null;
        if (pipeline.EventType is { } type)
            _queries = [.. pipeline.Metrics.Select(metric => new QueryReader(metric.Query!, type.Inlet, hasher, rejections))];
        else
            _metrics = [.. pipeline.Metrics.Select((metric, i) => new MetricReader(metric, $"metrics[{i}]", Fields, hasher))];

        UseNumberStyle(NumberStyle.Json);
    }

    /// <summary>The fields to fill before each <see cref="Read"/>.</summary>
    public FieldSet Fields { get; }

    public PipelineDefinition Pipeline { get; }

    public RejectionCounts Rejections { get; }

    /// <summary>The cause for which an event was last passed over.</summary>
    public RejectionCause LastRejection { get; private set; }

    /// <summary>The event that <see cref="Read"/> last accepted.</summary>
    public DecodedEvent Event { get; }

    /// <inheritdoc cref="TimeReader.RepeatedLocalTimes"/>
    public long RepeatedLocalTimes => _times.RepeatedLocalTimes;

    /// <summary>Sets the style that the input's format implies. The setting <c>input.decimalMark</c> overrules it.</summary>
    public void UseNumberStyle(NumberStyle style)
    {
        foreach (var field in Fields.All)
            field.Style = Pipeline.Input.NumberStyle ?? style;
    }

    /// <summary>Fills <see cref="Event"/>, or counts the cause and returns false.</summary>
    /// <param name="recordTime">The time to use when the pipeline names no time field.</param>
    /// <param name="item">The event as an object, for metrics in C#.</param>
    public bool Read(long? recordTime = null, object? item = null)
    {
        var status = ReadTime(recordTime, out var time);
        if (status != ValueStatus.Read)
            return RejectTime(status);
        if (time < _start)
            return Reject(RejectionCause.BeforeStart);
        if (time >= _end)
            return Reject(RejectionCause.AfterEnd);

        var user = default(ItemId);
        if (_user is not null && !_user.TryId(_hasher, out user))
            return RejectAbsent(_user, RejectionCause.MissingUser);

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

    private ValueStatus ReadTime(long? recordTime, out long time)
    {
        if (_time is null)
        {
            time = recordTime.GetValueOrDefault();
            return recordTime is null ? ValueStatus.Missing : ValueStatus.Read;
        }

        return _timeOfDay is null ? _times.Read(_time.Text, out time) : _times.Read(_time.Text, _timeOfDay.Text, out time);
    }

    private bool RejectTime(ValueStatus status)
    {
        if (_time is null)
            return Reject(RejectionCause.MissingTime);

        switch (status)
        {
            case ValueStatus.Missing:
                var hasDate = !KeyText.Trim(_time.Text).IsEmpty;
                var empty = hasDate && _timeOfDay is not null ? _timeOfDay : _time;
                return RejectAbsent(empty, RejectionCause.MissingTime);
            case ValueStatus.Ambiguous:
                Fields.Ambiguity = (_time, RejectionCause.AmbiguousTime);
                return Reject(RejectionCause.AmbiguousTime);
            default:
                return Reject(RejectionCause.InvalidTime);
        }
    }

    // Rejects an event that has no usable time or user, for the field's own fault if it has one.
    private bool RejectAbsent(Field field, RejectionCause ifMissing)
    {
        switch (field.Absence)
        {
            case RejectionCause.CannotNormalize:
                Fields.Ambiguity = (field, RejectionCause.CannotNormalize);
                return Reject(RejectionCause.CannotNormalizeEvent);
            case RejectionCause.TooManyMarks:
                return Reject(RejectionCause.TooManyMarksInUser);
            default:
                return Reject(ifMissing);
        }
    }
}
