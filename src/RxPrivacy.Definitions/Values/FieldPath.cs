using System.Text.RegularExpressions;

namespace RxPrivacy.Definitions.Values;

/// <summary>
/// A field's name as a path, such as <c>order.items[0].price</c>. A position in a list may also be written as a name,
/// <c>items.0</c>. Data may have several steps of a path under one name, as a flattened export has.
/// </summary>
internal sealed partial class FieldPath
{
    private readonly string _text;
    private readonly List<Step> _steps = [];

    public FieldPath(string text)
    {
        _text = text;
        if (text.Length == 0)
            return;

        var start = 0;
        foreach (var part in text.Split('.'))
        {
            AddSteps(part, start);
            start += part.Length + 1;
        }
    }

    /// <summary>The number of steps. The empty path has none, and means a whole value.</summary>
    public int Count => _steps.Count;

    /// <summary>The name or the position of each step.</summary>
    public IEnumerable<string> Names => _steps.Select(step => step.Name);

    public string this[int step] => _steps[step].Name;

    /// <summary>The one spelling of a path, with dots alone.</summary>
    public static string Dotted(string text) => text.Contains('[') ? string.Join('.', new FieldPath(text).Names) : text;

    /// <summary>Some of the steps as one name: as the path spells them, and with dots alone if that differs.</summary>
    public IEnumerable<string> Spellings(Range steps)
    {
        var (first, count) = steps.GetOffsetAndLength(Count);
        var taken = _steps.GetRange(first, count);
        var written = _text[taken[0].Start..taken[^1].End];
        var dotted = string.Join('.', taken.Select(step => step.Name));
        return written == dotted ? [written] : [written, dotted];
    }

    private void AddSteps(string part, int start)
    {
        var positions = Positions().Match(part);
        var name = positions.Success ? part[..positions.Index] : part;
        if (name.Length > 0 || !positions.Success)
            _steps.Add(new(name, start, start + name.Length));

        // A position's place takes in its brackets.
        foreach (Capture digits in positions.Groups["digits"].Captures.OrderBy(capture => capture.Index))
            _steps.Add(new(digits.Value, start + digits.Index - 1, start + digits.Index + digits.Length + 1));
    }

    [GeneratedRegex(@"(\[(?<digits>[0-9]+)\])+\z", RegexOptions.RightToLeft)]
    private static partial Regex Positions();

    private readonly record struct Step(string Name, int Start, int End);
}
