using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using Microsoft.Extensions.Configuration;

namespace RxPrivacy.Definitions.Settings;

/// <summary>One node of the configuration, read strictly. A setting that is absent or null reads as null.</summary>
/// <remarks>
/// A host's configuration goes through all its settings to list the children of one. So a node lists them at most once,
/// and not at all when its parent does not mention it.
/// </remarks>
internal sealed class Setting(IConfiguration node, string path)
{
    private Dictionary<string, Setting>? _named;
    private IReadOnlyList<string>? _childNames;

    /// <summary>The setting as a user spells it: <c>metrics[2].window</c>.</summary>
    public string Path => path;

    public bool Exists => Scalar is not null || ChildNames.Count > 0;

    public bool IsScalar => Scalar is not null;

    private string? Scalar => (node as IConfigurationSection)?.Value;

    private IReadOnlyList<string> ChildNames => _childNames ??= [.. node.GetChildren().Select(child => child.Key)];

    /// <summary>Whether a child is written at all, if only as null or as an empty object.</summary>
    public bool Mentions(string name) => ChildNames.Contains(name, StringComparer.OrdinalIgnoreCase);

    public Setting this[string name]
    {
        get
        {
            _named ??= [];
            if (_named.TryGetValue(name, out var known))
                return known;

            var child = new Setting(node.GetSection(name), path.Length == 0 ? name : $"{path}.{name}");
            if (!Mentions(name))
                child._childNames = [];

            return _named[name] = child;
        }
    }

    public SettingException Error(string problem) => new(path, problem);

    public void Require([DoesNotReturnIf(false)] bool condition, string problem)
    {
        if (!condition)
            throw Error(problem);
    }

    /// <summary>Checks that this is an object that holds only the given names.</summary>
    public Setting Section(IReadOnlyList<string> names)
    {
        Require(Scalar is null, $"must be an object, with settings out of: {string.Join(", ", names)}.");
        if (ChildNames.FirstOrDefault(child => !names.Contains(child, StringComparer.OrdinalIgnoreCase)) is not { } unknown)
            return this;

        Require(!IsIndex(unknown), "must be an object, not a list.");
        var nearest = Spelling.Nearest(unknown, names)!;
        throw this[unknown].Error(SettingNames.HomeOf(unknown) is { } home && !Spelling.IsClose(unknown, nearest)
            ? $"is not a setting here. It belongs {home}."
            : $"is not a setting. The nearest is \"{nearest}\".");
    }

    /// <summary>The items of a list. A single value or object is a list of one, and a value set later replaces a list.</summary>
    public IReadOnlyList<Setting> Items() => [.. EachItem()];

    /// <summary>The items of a list that, if it is there at all, may not be empty.</summary>
    public IReadOnlyList<T> List<T>(Func<Setting, T> read)
    {
        List<T> items = [.. EachItem().Select(read)];
        Require(items.Count > 0 || !Exists, "is empty. List at least one value, or leave the setting out.");
        return items;
    }

    /// <summary>Settings that belong to a client library. Their names are lower-case and dotted, which an environment variable cannot spell.</summary>
    public Dictionary<string, string> PassedThrough()
    {
        Require(string.IsNullOrEmpty(Scalar), "must be an object of names and values.");
        Dictionary<string, string> settings = [];
        foreach (var child in node.GetChildren().OrderBy(child => child.Key.Contains('_')))
        {
            this[child.Key].Require(child.Value is not null, "must be a single value.");
            var name = child.Key.ToLowerInvariant();
            name = name.EndsWith("_cb", StringComparison.Ordinal) || name is "log_level" or "enable_sasl_queue" ? name : name.Replace('_', '.');
            settings[name] = child.Value is "True" or "False" ? child.Value.ToLowerInvariant() : child.Value;
        }

        return settings;
    }

    public string? Text()
    {
        if (Scalar is not { } text)
            return Exists ? throw Error("must be a single value, not a list or an object.") : null;

        Require(!string.IsNullOrWhiteSpace(text), "is empty.");
        return text.Trim();
    }

    public string RequiredText(string advice = "Give it a value.") => Text() ?? throw Missing(advice);

    public SettingException Missing(string advice) => Error($"is missing. {advice}");

    public string? OneOf(IReadOnlyList<string> choices) => Text() is not { } text
        ? null
        : choices.FirstOrDefault(choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? throw Error($"\"{text}\" is not one of {string.Join(", ", choices)}. The nearest is \"{Spelling.Nearest(text, choices)}\".");

    public double? Number() => Text() is not { } text
        ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
            ? number
            : throw Error($"\"{text}\" is not a finite number. Write it as in 0.5 or 1e-6.");

    public int? Integer(int least, int most) => Number() is not { } number
        ? null
        : double.IsInteger(number) && number >= least && number <= most
            ? (int)number
            : throw Error(FormattableString.Invariant($"must be a whole number from {least} to {most:N0}."));

    public TimeSpan? Duration(bool mayBeZero = false)
    {
        if (Text() is not { } text)
            return null;

        Require(Durations.TryParse(text, out var duration), $"\"{text}\" is not a duration. Write a number and a unit, as in 500ms, 30s, 5m, 1h or 7d, up to 100 years.");
        Require(mayBeZero || duration > TimeSpan.Zero, "must be longer than zero.");
        return duration;
    }

    private IEnumerable<Setting> EachItem()
    {
        var isList = string.IsNullOrEmpty(Scalar) && ChildNames.All(IsIndex);
        return isList ? ChildNames.Select(index => new Setting(node.GetSection(index), $"{path}[{index}]")) : [this];
    }

    private static bool IsIndex(string key) => key.Length > 0 && key.All(char.IsAsciiDigit);
}
