using RxPrivacy.Calendars;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Settings;

/// <summary>How a metric forgets old events, from whichever of the settings for that it has.</summary>
/// <param name="Decay">The decay.</param>
/// <param name="Name">The decay in a few words, for people.</param>
internal sealed record DecaySetting(Decay Decay, string Name)
{
    private static readonly string[] Names = ["window", "windows", "halfLife", "polynomial", "since"];

    public static DecaySetting From(Setting metric, MetricKind kind)
    {
        var given = Array.FindAll(Names, name => metric[name].Exists);
        if (given.Length == 0)
            return new(Decay.None, "running total");

        var name = given[0];
        if (given.Length > 1)
            throw metric[given[^1]].Error($"contradicts \"{name}\". A metric has at most one of {string.Join(", ", Names)}.");

        var setting = metric[name];
        if (kind == MetricKind.Distinct && name is not ("window" or "windows" or "since"))
        {
            throw setting.Error(
                "has no meaning for a distinct count. Use \"window\" or \"since\", or the kind firstSeen, "
                + "which counts each item at its first appearance under any decay.");
        }

        if (name == "window" && !setting.IsScalar)
            throw setting.Error("takes one duration. For several, write \"windows\".");

        return setting.Blaming(() => Read(name, setting));
    }

    public static string NameOfTotal(CalendarUnit unit) => $"{unit.Name()} to date";

    // The setting exists, so none of its readings is null.
    private static DecaySetting Read(string name, Setting setting) => name switch
    {
        "window" => new(Decay.Window(setting.Duration()!.Value), $"window {setting.Text()}"),
        "halfLife" => new(Decay.HalfLife(setting.Duration()!.Value), $"half-life {setting.Text()}"),
        "polynomial" => new(Decay.Polynomial(setting.Number()!.Value), $"polynomial {setting.Text()}"),
        "since" => ReadSince(setting),
        _ => ReadWindows(setting),
    };

    private static DecaySetting ReadSince(Setting since)
    {
        var unit = Enum.Parse<CalendarUnit>(since.OneOf(SettingNames.Units)!, ignoreCase: true);
        return new(Decay.Since(unit), NameOfTotal(unit));
    }

    private static DecaySetting ReadWindows(Setting windows)
    {
        var lengths = windows.List(window => window.RequiredDuration("Give a duration."));
        return new(Decay.Windows(lengths), $"windows {string.Join(", ", windows.Texts())}");
    }
}
