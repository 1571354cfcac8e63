namespace RxPrivacy;

/// <summary>A length of time by the calendar of the pipeline's time zone. Each begins with the first instant of a date.</summary>
public enum CalendarUnit
{
    /// <summary>A date. Around a clock change it is longer or shorter than 24 hours.</summary>
    Day,

    /// <summary>From Monday to Sunday.</summary>
    Week,

    /// <summary>From the first of a month to its last day.</summary>
    Month,

    /// <summary>From 1 January to 31 December.</summary>
    Year,
}
