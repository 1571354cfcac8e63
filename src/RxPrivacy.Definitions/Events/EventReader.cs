using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Definitions.Events;

/// <summary>
/// Turns the fields of one event, from any format, into what the core takes. Nothing that it remembers bears on how a
/// later event is read. Whether an event uses up its user's cap depends on its time and its user alone.
/// </summary>
internal sealed class EventReader
{
    private readonly PipelineDefinition _pipeline;
    private readonly ItemHasher _hasher;
    private readonly TimeReader _times;
    private readonly Field? _date;
    private readonly Field? _timeOfDay;
    private readonly Field? _user;
    private readonly MetricReader[] _metrics;
    private readonly long _start;
    private readonly long _end;
    private bool _anyEvent;

    public EventReader(PipelineDefinition pipeline, ItemHasher hasher, RejectionCounts rejections)
    {
        (_pipeline, _hasher, Rejections) = (pipeline, hasher, rejections);
        (_start, _end) = (pipeline.Start?.Ticks ?? 0, pipeline.End?.Ticks ?? long.MaxValue);
        Fields = new(rejections);
        Event = new(pipeline.Metrics.Count);
        _times = new(pipeline.Input.TimeFormat, pipeline.Input.TimeZone, pipeline.Start);
        var time = pipeline.Input.TimeFields.Select(name => Fields.Named(name, "input.time")).ToList();
        (_date, _timeOfDay) = (time.ElementAtOrDefault(0), time.ElementAtOrDefault(1));
        _user = pipeline.UserField is { } user ? Fields.Named(user, "user.field") : null;
        _metrics = [.. pipeline.Metrics.Select((metric, i) => new MetricReader(metric, $"metrics[{i}]", Fields, hasher))];
        UseNumberStyle(NumberStyle.Json);
    }

    /// <summary>The fields to fill before each <see cref="Read"/>.</summary>
    public FieldSet Fields { get; }

    public PipelineDefinition Pipeline => _pipeline;

    public RejectionCounts Rejections { get; }

    /// <summary>Why the latest event to be passed over was.</summary>
    public RejectionCause LastRejection { get; private set; }

    public DecodedEvent Event { get; }

    /// <inheritdoc cref="TimeReader.RepeatedLocalTimes"/>
    public long RepeatedLocalTimes => _times.RepeatedLocalTimes;

    /// <summary>Sets the style that the input's format implies. The setting <c>input.decimalMark</c> overrules it.</summary>
    public void UseNumberStyle(NumberStyle style)
    {
        foreach (var field in Fields.All)
            field.Style = _pipeline.Input.NumberStyle ?? style;
    }

    /// <summary>Fills <see cref="Event"/>, or counts the cause and returns false.</summary>
    /// <param name="recordTime">The time to use when the pipeline names no time field.</param>
    public bool Read(long? recordTime = null)
    {
        var time = recordTime.GetValueOrDefault();
        var status = _date is null ? recordTime is null ? ValueStatus.Missing : ValueStatus.Read
            : _timeOfDay is null ? _times.Read(_date.Text, out time)
            : ReadTwoFields(_date.Text, _timeOfDay.Text, out time);
        if (status != ValueStatus.Read)
            return RejectTime(status);
        if (time < _start || time >= _end)
            return Reject(time < _start ? RejectionCause.BeforeStart : RejectionCause.AfterEnd);

        var user = default(ItemId);
        if (_user is not null && !_user.TryId(_hasher, out user))
            return RejectAbsent(_user, RejectionCause.MissingUser);

        (Event.Time, Event.User, _anyEvent) = (time, user, true);
        var offers = Event.Contributions;
        for (var i = 0; i < _metrics.Length; i++)
            _metrics[i].Read(ref offers[i]);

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
        var commonest = Rejections.All.OrderByDescending(rejection => rejection.Count).ToList();
        if (!_anyEvent)
        {
            return commonest is [var first, ..]
                ? $"No event was usable, so the releases are noise alone. The commonest cause: {first.Cause.Describe()}."
                : "The input was empty, so the releases are noise alone. Check that it is the right file or topic.";
        }

        var silent = _metrics.Where(metric => !metric.AnyTaken).Select(metric =>
            $"No event counted toward the metric \"{metric.Metric.Name}\", so its releases are noise alone. The likely cause: {LikelyCause(metric, commonest)}.");
        return string.Join(' ', silent) is { Length: > 0 } warning ? warning : null;
    }

    private static string LikelyCause(MetricReader reader, List<Rejection> commonest)
    {
        var metric = reader.Metric;
        List<string?> fields = reader.AnyPassed ? [metric.KeyField, metric.ValueField] : [.. metric.Where.Select(condition => condition.Field)];
        var fault = commonest.Find(rejection => rejection.Field is not null && fields.Contains(rejection.Field)
            && (rejection.Cause != RejectionCause.UnlistedKey || (reader.AnyPassed && metric.Keys.Count > 0)));
        string?[] causes =
        [
            fault.Field is null ? null : $"the field \"{fault.Field}\" is {fault.Cause.Describe()}",
            reader.AnyPassed ? null : "no event meets its \"where\" (case matters)",
        ];
        return string.Join(", or ", causes.OfType<string>());
    }

    private bool RejectAbsent(Field field, RejectionCause missing)
    {
        var absence = field.Absence;
        if (absence != RejectionCause.CannotNormalize)
            return Reject(absence == RejectionCause.TooManyMarks ? RejectionCause.TooManyMarksInUser : missing);

        Fields.Ambiguity = (field, absence);
        return Reject(RejectionCause.CannotNormalizeEvent);
    }

    private bool RejectTime(ValueStatus status)
    {
        if (status == ValueStatus.Missing && _date is not null && KeyText.Trim(_date.Text).IsEmpty)
            return RejectAbsent(_date, RejectionCause.MissingTime);
        if (status == ValueStatus.Missing && _timeOfDay is not null)
            return RejectAbsent(_timeOfDay, RejectionCause.MissingTime);
        if (status != ValueStatus.Ambiguous)
            return Reject(status == ValueStatus.Missing ? RejectionCause.MissingTime : RejectionCause.InvalidTime);

        Fields.Ambiguity = (_date!, RejectionCause.AmbiguousTime);
        return Reject(RejectionCause.AmbiguousTime);
    }

    private ValueStatus ReadTwoFields(ReadOnlySpan<byte> date, ReadOnlySpan<byte> timeOfDay, out long time)
    {
        time = 0;
        date = KeyText.Trim(date);
        timeOfDay = KeyText.Trim(timeOfDay);
        if (date.IsEmpty || timeOfDay.IsEmpty)
            return ValueStatus.Missing;

        // A spreadsheet or a data frame gives a date the time of midnight.
        date = date.EndsWith("00:00:00"u8) && date is [.., (byte)' ' or (byte)'T', _, _, _, _, _, _, _, _] ? date[..^9] : date;
        Span<byte> both = stackalloc byte[128];
        if (date.Length + 1 + timeOfDay.Length > both.Length)
            return ValueStatus.Malformed;

        date.CopyTo(both);
        both[date.Length] = (byte)' ';
        timeOfDay.CopyTo(both[(date.Length + 1)..]);
        return _times.Read(both[..(date.Length + 1 + timeOfDay.Length)], out time);
    }
}
