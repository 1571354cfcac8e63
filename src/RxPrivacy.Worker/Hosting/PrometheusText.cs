using System.Globalization;
using System.Text;

namespace RxPrivacy.Worker.Hosting;

/// <summary>Writes the text format that Prometheus scrapes.</summary>
internal sealed class PrometheusText
{
    public const string ContentType = "text/plain; version=0.0.4; charset=utf-8";

    private readonly StringBuilder _text = new();
    private string? _lastName;

    /// <summary>Adds a sample. Those of one name must follow each other. A label that is null is left out.</summary>
    public void Add(string name, string type, string? help, double value, IEnumerable<(string Name, object? Value)> labels)
    {
        if (name != _lastName)
            _text.Append(CultureInfo.InvariantCulture, $"# HELP {name} {help}\n# TYPE {name} {type}\n");

        _lastName = name;
        var pairs = labels
            .Where(label => label.Value is not null)
            .Select(label => $"{label.Name}=\"{Escape(label.Value)}\"");
        _text.Append(CultureInfo.InvariantCulture, $"{name}{{{string.Join(',', pairs)}}} {value}\n");
    }

    public override string ToString() => _text.ToString();

    private static string Escape(object? value)
    {
        var text = new StringBuilder(Convert.ToString(value, CultureInfo.InvariantCulture));
        return text.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("\n", "\\n").ToString();
    }
}
