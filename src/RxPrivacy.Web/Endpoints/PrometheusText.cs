using System.Globalization;
using System.Text;

namespace RxPrivacy.Web.Endpoints;

/// <summary>Writes the text format that Prometheus scrapes.</summary>
internal sealed class PrometheusText
{
    public const string ContentType = "text/plain; version=0.0.4; charset=utf-8";

    // The format wants all samples of one name together.
    private readonly OrderedDictionary<string, StringBuilder> _families = [];

    /// <summary>Adds a sample. A label that is null is left out.</summary>
    public void Add(string name, string type, string? help, double value, IEnumerable<(string Name, object? Value)> labels)
    {
        if (!_families.TryGetValue(name, out var family))
        {
            family = new($"# HELP {name} {help}\n# TYPE {name} {type}\n");
            _families[name] = family;
        }

        var pairs = labels
            .Where(label => label.Value is not null)
            .Select(label => $"{label.Name}=\"{Escape(label.Value)}\"");
        family.Append(CultureInfo.InvariantCulture, $"{name}{{{string.Join(',', pairs)}}} {value}\n");
    }

    public override string ToString() => string.Concat(_families.Values);

    private static string Escape(object? value)
    {
        var text = new StringBuilder(Convert.ToString(value, CultureInfo.InvariantCulture));
        return text.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("\n", "\\n").ToString();
    }
}
