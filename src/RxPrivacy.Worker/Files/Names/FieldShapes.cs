using System.Text;
using System.Text.RegularExpressions;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files.Names;

/// <summary>What a value looks like.</summary>
internal enum Shape
{
    /// <summary>No value has been seen.</summary>
    Unknown,

    /// <summary>A date with a time of day.</summary>
    Instant,

    /// <summary>A date alone, or at midnight.</summary>
    Date,

    /// <summary>A time of day alone.</summary>
    Clock,

    /// <summary>A number of the size that a recent time has, as an epoch or as 20240131. It may as well be an id.</summary>
    TimeNumber,
    Number,

    /// <summary>A word for true or false.</summary>
    Flag,
    Other,
}

/// <summary>
/// The shapes of the first values of a sample's fields. It keeps no value, and bears only on the guesses of init.
/// </summary>
internal sealed partial class FieldShapes
{
    private const int FirstYear = 1990;
    private const int LastYear = 2100;

    private readonly Dictionary<string, List<Shape>> _shapes = [];

    /// <summary>The commonest shape of a field's values.</summary>
    public Shape this[string field] =>
        _shapes.TryGetValue(field, out var shapes)
            ? shapes.CountBy(shape => shape).MaxBy(count => count.Value).Key
            : Shape.Unknown;

    public void Add(string field, string value)
    {
        var text = KeyText.Trim(Encoding.UTF8.GetBytes(value));
        var isNobody = Markers.IsPlaceholder(text) && NumberReader.FlagOf(text) is null;
        if (text.IsEmpty || isNobody)
            return;

        _shapes.TryAdd(field, []);
        _shapes[field].Add(ClockAlone().IsMatch(value) ? Shape.Clock : ShapeOf(text));
    }

    private static Shape ShapeOf(ReadOnlySpan<byte> text)
    {
        if (NumberReader.FlagOf(text) is not null)
            return Shape.Flag;

        var times = new TimeReader(format: null, TimeZoneInfo.Utc);
        var status = times.Read(text, out var time);
        if (NumberReader.Read(text, NumberStyle.Point, out _) == ValueStatus.Read)
        {
            var isRecent = status == ValueStatus.Read && new DateTime(time).Year is >= FirstYear and <= LastYear;
            return isRecent ? Shape.TimeNumber : Shape.Number;
        }

        return status switch
        {
            ValueStatus.Read => times.Written % TimeSpan.TicksPerDay == 0 ? Shape.Date : Shape.Instant,
            ValueStatus.Ambiguous => SplitTime.DateOf(text).Contains((byte)':') ? Shape.Instant : Shape.Date,
            _ => Shape.Other,
        };
    }

    [GeneratedRegex(@"^\s*[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?\s*([AP]M|Z)?\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex ClockAlone();
}
