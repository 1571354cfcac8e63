using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using Microsoft.Extensions.Configuration;

namespace RxPrivacy.Definitions.Settings;

/// <summary>One node of the configuration, read strictly. A setting that is absent or null reads as null.</summary>
/// <remarks>
/// The usual configuration providers go through all their settings to list the children of one. So a node lists its children
/// at most once, and not at all when its parent does not mention it.
/// </remarks>
internal sealed class Setting(IConfiguration node, string path, JsonTypes? types = null)
{
    private readonly JsonTypes? _types = types ?? IndexedJsonSource.TypesOf(node);
    private Dictionary<string, Setting>? _named;
    private IReadOnlyList<string>? _childNames;

    /// <summary>The setting as a user spells it: <c>metrics[2].window</c>.</summary>
    public string Path => path;

    public bool Exists => Scalar is not null || ChildNames.Count > 0;

    public bool IsScalar => Scalar is not null;

    public WrittenAs WrittenAs => node is IConfigurationSection section && _types is not null ? _types[section.Path] : default;

    private string? Scalar => (node as IConfigurationSection)?.Value;

    private IReadOnlyList<string> ChildNames => _childNames ??= [.. node.GetChildren().Select(child => child.Key)];

    /// <summary>The child of a name, in any case. It need not exist.</summary>
    public Setting this[string name]
    {
        get
        {
            _named ??= [];
            if (_named.TryGetValue(name, out var known))
                return known;

            var childPath = path.Length == 0 ? name : $"{path}.{name}";
            var child = new Setting(node.GetSection(name), childPath, _types);
            if (!Mentions(name))
                child._childNames = [];

            _named[name] = child;
            return child;
        }
    }

    /// <summary>Whether a child is written at all, if only as null or as an empty object.</summary>
    public bool Mentions(string name) => ChildNames.Contains(name, StringComparer.OrdinalIgnoreCase);

    public SettingException Error(string problem) => new(path, problem);

    public SettingException Missing(string advice) => Error($"is missing. {advice}");

    public void Require([DoesNotReturnIf(false)] bool condition, string problem)
    {
        if (!condition)
            throw Error(problem);
    }

    /// <summary>Makes something from this setting, and reports a refused argument as the setting's fault.</summary>
    public T Blaming<T>(Func<T> make) => SettingException.Naming(_ => path, make);

    /// <summary>Checks that this is absent, or an object that holds only the given names.</summary>
    public void RequireSection(IReadOnlyList<string> names)
    {
        Require(!IsScalar, $"must be an object, with settings out of: {string.Join(", ", names)}.");
        var unknown = ChildNames.FirstOrDefault(child => !names.Contains(child, StringComparer.OrdinalIgnoreCase));
        if (unknown is null)
            return;

        Require(!IsIndex(unknown), "must be an object, not a list.");
        var nearest = Spelling.Nearest(unknown, names)!;
        if (!Spelling.IsClose(unknown, nearest) && SettingNames.HomeOf(unknown) is { } home)
            throw this[unknown].Error($"is not a setting here. It belongs {home}.");

        throw this[unknown].Error($"is not a setting. The nearest is \"{nearest}\".");
    }

    /// <summary>The items of a list. A single value or object is a list of one.</summary>
    public IReadOnlyList<Setting> Items() => [.. EachItem()];

    /// <summary>The items of a list that, if it is there at all, may not be empty.</summary>
    public IReadOnlyList<T> List<T>(Func<Setting, T> read)
    {
        List<T> items = [.. EachItem().Select(read)];
        Require(items.Count > 0 || !Exists, "is empty. List at least one value, or leave the setting out.");
        return items;
    }

    /// <summary>A <see cref="List"/> of texts.</summary>
    public IReadOnlyList<string> Texts() => List(item => item.RequiredText());

    /// <summary>An object's names and values as written. A value is null unless it is a single one.</summary>
    public IEnumerable<(string Name, string? Value)> Entries()
    {
        Require(string.IsNullOrEmpty(Scalar), "must be an object of names and values.");
        return node.GetChildren().Select(child => (child.Key, child.Value));
    }

    /// <summary>A single value that is not blank, without the spaces around it.</summary>
    public string? Text()
    {
        if (Scalar is not { } text)
        {
            Require(!Exists, "must be a single value, not a list or an object.");
            return null;
        }

        Require(!string.IsNullOrWhiteSpace(text), "is empty.");
        return text.Trim();
    }

    /// <summary>The spaces that <see cref="Text"/> drops from the value's end.</summary>
    public string TrailingSpaces() => Scalar?[Scalar.TrimEnd().Length..] ?? "";

    public string RequiredText(string advice = "Give it a value.") => Text() ?? throw Missing(advice);

    /// <summary>The choice that the value names in any case, spelt as it is in the list.</summary>
    public string? OneOf(IReadOnlyList<string> choices)
    {
        if (Text() is not { } text)
            return null;
        if (choices.FirstOrDefault(choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase)) is { } chosen)
            return chosen;

        var nearest = Spelling.Nearest(text, choices);
        throw Error($"\"{text}\" is not one of {string.Join(", ", choices)}. The nearest is \"{nearest}\".");
    }

    public bool? Flag() => OneOf(["true", "false"]) is { } text ? text == "true" : null;

    public double? Number()
    {
        if (Text() is not { } text)
            return null;

        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        if (!isNumber || !double.IsFinite(number))
            throw Error($"\"{text}\" is not a finite number. Write it as in 0.5 or 1e-6.");

        return number;
    }

    public double RequiredNumber(string advice) => Number() ?? throw Missing(advice);

    public int? Integer(int least, int most)
    {
        if (Number() is not { } number)
            return null;
        if (!double.IsInteger(number) || number < least || number > most)
            throw Error(FormattableString.Invariant($"must be a whole number from {least} to {most:N0}."));

        return (int)number;
    }

    public TimeSpan? Duration(bool mayBeZero = false)
    {
        if (Text() is not { } text)
            return null;

        Require(
            Durations.TryParse(text, out var duration),
            $"\"{text}\" is not a duration. Write a number and a unit, as in 500ms, 30s, 5m, 1h or 7d, up to 100 years.");
        Require(mayBeZero || duration > TimeSpan.Zero, "must be longer than zero.");
        return duration;
    }

    public TimeSpan RequiredDuration(string advice) => Duration() ?? throw Missing(advice);

    // The configuration holds a list as children named 0, 1 and so on, and an empty list as an empty value.
    // An override can give a list a value as well, and that value then replaces the items.
    private IEnumerable<Setting> EachItem()
    {
        var isList = string.IsNullOrEmpty(Scalar) && ChildNames.All(IsIndex);
        return isList ? ChildNames.Select(index => new Setting(node.GetSection(index), $"{path}[{index}]", _types)) : [this];
    }

    private static bool IsIndex(string key) => key.Length > 0 && key.All(char.IsAsciiDigit);
}
