using System.Text.RegularExpressions;

namespace RxPrivacy.Definitions.Settings;

/// <summary>The setting <c>state</c>: a folder, or a PostgreSQL database. With neither, the folder is the default one.</summary>
/// <param name="Folder">The folder, as written.</param>
/// <param name="Postgres">The connection string.</param>
internal sealed partial record StateSettings(string? Folder = null, string? Postgres = null)
{
    public static StateSettings From(Setting state)
    {
        if (!state.IsScalar)
            state.RequireSection(SettingNames.State);

        // It wins over a folder from another source of settings, such as the container image's.
        const string Advice = "Give a connection string, here or in RXPRIVACY_STATE__POSTGRES.";
        if (state.Mentions("postgres"))
            return new(Postgres: state["postgres"].RequiredText(Advice));

        // Messages show a folder's name.
        var folder = state.Text();
        state.Require(
            folder is null || !LooksLikeConnectionString(folder),
            "looks like a connection string, and not like a folder. Write it as { \"postgres\": \"Host=…\" }.");
        return new(folder);
    }

    public static bool LooksLikeConnectionString(string folder) => ConnectionString().IsMatch(folder);

    /// <summary>Leaves the connection string out.</summary>
    public override string ToString() => Postgres is null ? Folder ?? "" : "PostgreSQL";

    // A URL, or a password, or a host beside other settings.
    [GeneratedRegex(
        @"postgres[\w+]*://|(^|[;?& ])(password|pwd|psw)\s*=|^(host|server)\s*=.*[; ]\w.*=|=.*[; ](host|server)\s*=",
        RegexOptions.IgnoreCase)]
    private static partial Regex ConnectionString();
}
