using System.Collections;

namespace RxPrivacy.Definitions.Settings;

/// <summary>
/// Picks out the environment variables that override a pipeline file, such as <c>RXPRIVACY_EPSILON</c> and
/// <c>RXPRIVACY_METRICS__0__WINDOW</c>. One inside a section may leave out the prefix: <c>Kafka__BootstrapServers</c>.
/// </summary>
internal static class EnvironmentOverrides
{
    private const string Prefix = "RXPRIVACY_";

    /// <summary>Each setting's path and value, once. A variable with the prefix wins over one without.</summary>
    public static List<KeyValuePair<string, string?>> In(IDictionary environment)
    {
        var variables = environment.Keys.Cast<string>().Where(IsOverride);
        var winners = variables.OrderByDescending(HasPrefix).DistinctBy(variable => PathOf(variable).ToUpperInvariant());
        return [.. winners.Select(variable => KeyValuePair.Create(PathOf(variable), (string?)environment[variable]))];
    }

    private static bool IsOverride(string variable)
    {
        var parts = PathOf(variable).Split(':');

        // Kubernetes gives a service's variables this prefix too, so those far from every setting are passed over.
        // One that is merely misspelt is kept, to be refused by name.
        if (HasPrefix(variable))
            return SettingNames.Pipeline.Any(name => Spelling.IsClose(parts[0], name));

        // Names such as USER and NAME are in many environments, so one without the prefix must have a section.
        return parts.Length > 1 && SettingNames.Pipeline.Contains(parts[0], StringComparer.OrdinalIgnoreCase);
    }

    private static bool HasPrefix(string variable) => variable.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase);

    private static string PathOf(string variable)
    {
        var name = HasPrefix(variable) ? variable[Prefix.Length..] : variable;
        return name.Replace("__", ":", StringComparison.Ordinal);
    }
}
