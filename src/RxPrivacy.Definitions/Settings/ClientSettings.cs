namespace RxPrivacy.Definitions.Settings;

/// <summary>Reads the settings that are passed on to Kafka's client libraries, and spells them as those do.</summary>
internal static class ClientSettings
{
    private const string RegistryPrefix = "schema.registry.";

    /// <summary>Reads an object of names and single values.</summary>
    public static Dictionary<string, string> From(Setting client)
    {
        // A name with underscores is taken to come from the environment. It goes last, to overrule the file's dotted one.
        var entries = client.Entries().OrderBy(entry => entry.Name.Contains('_'));
        Dictionary<string, string> settings = [];
        foreach (var (name, value) in entries)
        {
            client[name].Require(value is not null, "must be a single value.");

            // The configuration gives JSON's booleans a capital.
            settings[ClientName(name)] = value is "True" or "False" ? value.ToLowerInvariant() : value;
        }

        return settings;
    }

    /// <summary>Reads a schema registry's address, or an object of its client's settings; null if there is neither.</summary>
    public static Dictionary<string, string>? OfRegistry(Setting registry)
    {
        if (!registry.Exists)
            return null;

        var written = registry.IsScalar ? new() { ["url"] = registry.RequiredText() } : From(registry);
        Dictionary<string, string> settings = [];
        foreach (var (name, value) in written)
        {
            var fullName = name.StartsWith(RegistryPrefix, StringComparison.Ordinal) ? name : RegistryPrefix + name;
            settings[fullName] = value;
        }

        var hasAddress = settings.TryGetValue(RegistryPrefix + "url", out var urls) && urls.Split(',').All(IsWebAddress);
        registry.Require(hasAddress, "needs the registry's address, starting with http:// or https://, by itself or as \"url\".");
        return settings;
    }

    // The clients' names are lower-case and dotted, which an environment variable cannot spell. A few do have underscores.
    private static string ClientName(string written)
    {
        var name = written.ToLowerInvariant();
        var keepsUnderscores = name.EndsWith("_cb", StringComparison.Ordinal) || name is "log_level" or "enable_sasl_queue";
        return keepsUnderscores ? name : name.Replace('_', '.');
    }

    private static bool IsWebAddress(string url) =>
        Uri.TryCreate(url, UriKind.Absolute, out var uri) && uri.Scheme is "http" or "https";
}
