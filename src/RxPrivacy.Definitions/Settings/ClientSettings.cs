namespace RxPrivacy.Definitions.Settings;

/// <summary>Reads the settings that are passed on to Kafka's client libraries, and spells them as those do.</summary>
internal static class ClientSettings
{
    private const string RegistryPrefix = "schema.registry.";
    private const string Url = RegistryPrefix + "url";
    private const string UserInfo = RegistryPrefix + "basic.auth.user.info";
    private const string BasicSource = RegistryPrefix + "basic.auth.credentials.source";
    private const string BearerSource = RegistryPrefix + "bearer.auth.credentials.source";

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

        var hasAddress = settings.TryGetValue(Url, out var urls) && urls.Split(',').All(IsWebAddress);
        registry.Require(hasAddress, "needs the registry's address, starting with http:// or https://, by itself or as \"url\".");
        MoveCredentials(registry, settings);
        return settings;
    }

    // The client does not send the user and password of an address, and it quotes addresses in its errors.
    private static void MoveCredentials(Setting registry, Dictionary<string, string> settings)
    {
        var addresses = Array.ConvertAll(settings[Url].Split(','), url => new Uri(url));

        // With a bare slash in a password, the user's name would be taken for the host.
        var isCutShort = addresses.Any(address => (address.PathAndQuery + address.Fragment).Contains('@'));
        registry.Require(!isCutShort, "needs percent-escapes for any of / ? # @ and the comma in its user and password.");

        var logins = addresses.Where(address => address.UserInfo.Length > 0).Select(LoginOf).Distinct().ToList();
        if (logins.Count == 0)
            return;

        var bare = addresses.Select(address => address.GetComponents(UriComponents.HttpRequestUrl, UriFormat.UriEscaped));
        settings[Url] = string.Join(',', bare);

        // This is how Confluent's Java client is told to use the address's credentials. Otherwise other settings go first.
        var asksForUrl = settings.GetValueOrDefault(BasicSource) == "URL";
        if (asksForUrl)
            settings.Remove(BasicSource);
        else if (settings.ContainsKey(UserInfo) || settings.ContainsKey(BearerSource))
            return;

        registry.Require(logins.Count == 1, "needs the same user and password in each of its addresses.");
        settings[UserInfo] = logins[0];
    }

    private static string LoginOf(Uri address)
    {
        var login = Uri.UnescapeDataString(address.UserInfo);
        return address.UserInfo.Contains(':') ? login : login + ":";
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
