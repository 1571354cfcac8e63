using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Npgsql;

namespace RxPrivacy.Tests;

/// <summary>A throwaway PostgreSQL server on loopback. It ends with this process, however that ends.</summary>
internal sealed class PostgresServer : IDisposable
{
    public const string Missing = "It needs PostgreSQL 14 or later on Linux or macOS: install it, or put initdb on PATH.";
    public const string Password = "secret-password";

    // The shell waits for its input to close, and then stops the server as a crash would.
    private const string Watch = "\"$@\" >>log 2>&1 & server=$!; read -r _; kill -QUIT $server; wait $server";

    private static readonly string Programs = FindPrograms();

    private readonly int _port = FreePort();
    private Process _watcher;

    public PostgresServer()
    {
        const string Make = "mkdir -m 700 \"$1\" && cd \"$1\" && echo \"$2\" >password && "
            + "\"$3/initdb\" -D data -U secret_user --pwfile password -A scram-sha-256 --no-sync --no-locale >log 2>&1";
        Run(Make, Folder, Password, Programs);
        Start();
    }

    public static bool IsInstalled => Programs is not null;

    /// <summary>Holds its data and its Unix socket, whose path must be short.</summary>
    public string Folder { get; } = $"/tmp/rxprivacy-postgres-{Guid.NewGuid():N}";

    public string ConnectionString => $"Host=127.0.0.1;Port={_port};Database=postgres;Username=secret_user;Password={Password}";

    public void Start()
    {
        string[] server = [$"{Programs}/postgres", "-D", "data", "-h", "127.0.0.1", "-p", $"{_port}", "-k", Folder, "-F"];
        _watcher = Shell(Watch, Folder, server);
        for (var clock = Stopwatch.StartNew(); !Answers(); Thread.Sleep(50))
        {
            if (clock.Elapsed > TimeSpan.FromSeconds(90))
                throw new TimeoutException($"PostgreSQL did not start:\n{File.ReadAllText(Path.Combine(Folder, "log"))}");
        }
    }

    /// <summary>Stops it without a checkpoint, so that the next start recovers.</summary>
    public void Crash()
    {
        _watcher?.StandardInput.Close();
        _watcher?.WaitForExit();
        _watcher?.Dispose();
        _watcher = null;
    }

    public void Dispose()
    {
        Crash();
        Directory.Delete(Folder, recursive: true);
    }

    private static string FindPrograms()
    {
        const string OfDebian = "/usr/lib/postgresql";
        var versions = Directory.Exists(OfDebian) ? Directory.GetDirectories(OfDebian) : [];
        var onPath = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        var folders = onPath.Concat(versions.OrderDescending().Select(version => Path.Combine(version, "bin")));
        return folders.FirstOrDefault(folder => File.Exists($"{folder}/initdb") && File.Exists($"{folder}/postgres"));
    }

    private static int FreePort()
    {
        // Below the ports of outgoing connections, one of which could take it while the server is down.
        while (true)
        {
            var port = Random.Shared.Next(20_000, 32_000);
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, port);
                listener.Start();
                return port;
            }
            catch (SocketException)
            {
                // It is taken.
            }
        }
    }

    private static void Run(string script, params string[] arguments)
    {
        using var shell = Shell(script, "/", arguments);
        shell.WaitForExit();
        if (shell.ExitCode != 0)
            throw new InvalidOperationException($"initdb failed. Its log is in {arguments[0]}.");
    }

    // PostgreSQL refuses to run as root.
    private static Process Shell(string script, string folder, string[] arguments)
    {
        Sockets.KeepFromChildren();
        return Process.Start(new ProcessStartInfo("sh", ["-c", script, "sh", .. arguments])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            UserName = Environment.IsPrivilegedProcess ? "nobody" : "",
        });
    }

    private bool Answers()
    {
        try
        {
            using var connection = new NpgsqlConnection($"{ConnectionString};Pooling=false;GSS Encryption Mode=Disable");
            connection.Open();
            return true;
        }
        catch (NpgsqlException)
        {
            return false;
        }
    }
}
