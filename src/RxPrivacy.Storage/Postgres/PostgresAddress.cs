using Npgsql;

namespace RxPrivacy.Storage.Postgres;

/// <summary>A connection string, fitted to sessions that hold locks. It may hold a password, and is never shown.</summary>
internal sealed class PostgresAddress
{
    private const int ConnectSeconds = 5;

    private readonly string _text;

    private PostgresAddress(string text) => _text = text;

    /// <summary>Null unless it is one of Npgsql's, and names a host. Npgsql's own complaint would quote a part of it.</summary>
    public static PostgresAddress? Parse(string connectionString)
    {
        try
        {
            var settings = new NpgsqlConnectionStringBuilder(connectionString);
            return string.IsNullOrEmpty(settings.Host) ? null : new(Fitted(settings).ToString());
        }
        catch (Exception failure)
            when (failure is ArgumentException or FormatException or OverflowException or KeyNotFoundException)
        {
            return null;
        }
    }

    public NpgsqlConnection NewConnection() => new(_text);

    /// <summary>The same with one of its hosts alone, so that those which are down are not waited for again.</summary>
    public PostgresAddress At(string host, int port) => new(Fitted(new(_text) { Host = host, Port = port }).ToString());

    private static NpgsqlConnectionStringBuilder Fitted(NpgsqlConnectionStringBuilder settings)
    {
        // A lock lasts as long as its session, so a connection is a session of its own, and closing it ends that.
        settings.Pooling = false;
        settings.Multiplexing = false;
        settings.Enlist = false;

        // A server that has vanished is noticed, and not waited for.
        settings.Timeout = ConnectSeconds;
        settings.CancellationTimeout = -1;
        var hosts = settings.Host!.Split(',', StringSplitOptions.TrimEntries);
        var hasUnixSocket = hosts.Any(host => host.StartsWith('/') || host.StartsWith('@'));
        if (!hasUnixSocket)
        {
            settings.TcpKeepAliveTime = ConnectSeconds;
            settings.TcpKeepAliveInterval = 1;
        }

        // Npgsql takes this setting only with several hosts.
        settings.TargetSessionAttributes = hosts.Length > 1 ? settings.TargetSessionAttributes ?? "read-write" : null;
        settings.ApplicationName ??= "rxprivacy";

        // By default Npgsql tries Kerberos, and complains on standard error where that is not installed.
        if (!settings.ShouldSerialize("GSS Encryption Mode"))
            settings.GssEncryptionMode = GssEncryptionMode.Disable;

        return settings;
    }
}
