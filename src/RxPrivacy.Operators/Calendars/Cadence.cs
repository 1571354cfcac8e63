using System.Globalization;

namespace RxPrivacy.Calendars;

/// <summary>The length of a tick or of a cap's period: fixed, or a unit of the calendar.</summary>
internal readonly record struct Cadence
{
    public Cadence(TimeSpan length) => Length = length;

    public Cadence(CalendarUnit unit)
    {
        Length = unit.MeanLength();
        Unit = unit;
    }

    /// <summary>The fixed length, or the unit's mean.</summary>
    public TimeSpan Length { get; }

    public CalendarUnit? Unit { get; }

    public static implicit operator Cadence(TimeSpan length) => new(length);

    /// <summary>Stored state holds this text, so its form never changes.</summary>
    public override string ToString() => Unit?.Name() ?? Length.ToString(null, CultureInfo.InvariantCulture);
}
