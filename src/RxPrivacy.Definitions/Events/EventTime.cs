using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Events;

/// <summary>Reads an event's time from the fields of <c>input.time</c>. What it remembers serves only for remarks.</summary>
internal sealed class EventTime
{
    private readonly FieldSet _fields;
    private readonly TimeReader _inZone;
    private readonly TimeReader _inUtc;
    private readonly TimeRemarks _remarks;

    // The field with the time or, when there is a field for the time of day as well, with the date.
    private readonly Field _time;
    private readonly Field? _clock;
    private readonly bool _isClockStated;
    private readonly bool _isDayCount;
    private readonly bool _expectsFractions;

    private TimeReader _times;

    // Bit n is set once a time of day has come as a bare number of n pairs of digits.
    private int _clockWidths;

    public EventTime(PipelineDefinition pipeline, FieldSet fields)
    {
        var input = pipeline.Input;
        _fields = fields;
        _inZone = new(input.TimeFormat, input.TimeZone, pipeline.Start);
        _inUtc = input.HasOwnZone ? _inZone : new(input.TimeFormat, TimeZoneInfo.Utc, pipeline.Start);
        _times = _inZone;
        _time = fields.Named(input.TimeFields[0], "input.time");
        _clock = input.TimeFields is [_, var clock] ? fields.Named(clock, "input.time") : null;
        _isClockStated = input.TimeFormat is { Zeros.HasCompactClock: true };
        _isDayCount = input.TimeFormat is { DayZero: not null };
        _expectsFractions = _isDayCount || input.TimeFormat is { HasDottedClock: true };
        _remarks = new(pipeline, _time.Name, fields.Rejections);
    }

    /// <inheritdoc cref="TimeReader.RepeatedLocalTimes"/>
    public long RepeatedLocalTimes => _inZone.RepeatedLocalTimes;

    /// <summary>A format that has its times in UTC overrules the calendar's zone, but not <c>input.timeZone</c>.</summary>
    public void UseFormat(ValueFormat format) => _times = format.IsUtc ? _inUtc : _inZone;

    /// <summary>Gives the time and returns null, or returns why the event has none.</summary>
    public RejectionCause? Read(out long time)
    {
        var status = _clock is null ? _times.Read(_time.Text, out time) : _times.Read(_time.Text, _clock.Text, out time);
        if (_clock is not null && !_isClockStated && HasLostZeros(_clock))
            return RejectionCause.ShortClock;
        if (_clock is not null && !_expectsFractions && SplitTime.IsDayFraction(KeyText.Trim(_clock.Text)))
            return _fields.Doubt(_clock, RejectionCause.DayFraction, RejectionCause.DayFraction);
        if (status != ValueStatus.Read)
            return FaultOf(status);

        if (_clock is not null && SplitTime.HasOneDecimal(KeyText.Trim(_clock.Text)) && !_isDayCount)
            _fields.Rejections.Remark(RemarkKind.ShortMinutes, _clock.Name).Note();

        _remarks.Watch(time, _times);
        return null;
    }

    // Without a format, 15 is an hour and 1430 an hour and its minutes. A field that has both, or has 130, has lost zeros.
    // Only the odd width makes this event a bad one, since the others are told by looking at other events.
    private bool HasLostZeros(Field clock)
    {
        var digits = clock.Key;
        if (digits.Length is 0 or > 6 || !AsciiText.IsDigits(digits))
            return false;

        var isOdd = digits.Length is 3 or 5;
        _clockWidths |= 1 << ((digits.Length + 1) / 2);
        var isMixed = !int.IsPow2(_clockWidths);
        if (isOdd || isMixed)
            _fields.Ambiguity = (clock, RejectionCause.ShortClock);
        if (isMixed && !isOdd)
            _fields.Rejections.Remark(RemarkKind.ShortClock, clock.Name).Note();

        return isOdd;
    }

    private RejectionCause FaultOf(ValueStatus status)
    {
        if (status == ValueStatus.Ambiguous)
            return _fields.Doubt(_time, RejectionCause.AmbiguousTime, RejectionCause.AmbiguousTime);
        if (status == ValueStatus.Malformed)
            return _time.IsNullMarker ? RejectionCause.MissingTime : RejectionCause.InvalidTime;

        var hasDate = !KeyText.Trim(_time.Text).IsEmpty;
        var empty = hasDate && _clock is not null ? _clock : _time;
        return empty.Absence == RejectionCause.CannotNormalize
            ? _fields.Doubt(empty, RejectionCause.CannotNormalize, RejectionCause.CannotNormalizeEvent)
            : RejectionCause.MissingTime;
    }
}
