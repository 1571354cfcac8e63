namespace RxPrivacy.Storage;

/// <summary>The state folder, private to its owner and locked against a second worker. The lock ends with the process.</summary>
internal sealed class StateFolder : IDisposable
{
    public const string DatabaseName = "state.db";
    public const string SurveysName = "surveys.db";

    private const string LockName = "lock";
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private const int LockAttempts = 20;

    private readonly FileStream _lock;

    public StateFolder(string path)
    {
        Path = System.IO.Path.GetFullPath(path);
        var folder = Directory.CreateDirectory(Path);

        // A folder that also holds other things keeps its mode. The files are private either way.
        if (folder.EnumerateFileSystemInfos().All(entry => IsOwn(entry.Name)))
            Restrict(Path, OwnerOnly | UnixFileMode.UserExecute);

        _lock = Lock();
    }

    public string Path { get; }

    public SqliteStateStore OpenStore() => OpenStore(DatabaseName);

    /// <summary>Opens one of the two databases, or creates it.</summary>
    public SqliteStateStore OpenStore(string name)
    {
        // SQLite gives its log the mode of the database.
        OpenPrivate(PathOf(name)).Dispose();
        foreach (var file in FilesOf(name))
            Restrict(file, OwnerOnly);

        return new(PathOf(name));
    }

    /// <summary>Deletes one of the two databases. Its store must be closed.</summary>
    public void Erase(string name)
    {
        foreach (var file in FilesOf(name))
            File.Delete(file);
    }

    /// <summary>Deletes the whole state. Both stores must be closed.</summary>
    public void Erase()
    {
        Erase(DatabaseName);
        Erase(SurveysName);
    }

    public string PathOf(string name) => System.IO.Path.Combine(Path, name);

    public void Dispose() => _lock.Dispose();

    private static FileStream OpenPrivate(string path, FileShare share = FileShare.ReadWrite)
    {
        var options = new FileStreamOptions { Mode = FileMode.OpenOrCreate, Access = FileAccess.ReadWrite, Share = share };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = OwnerOnly;

        return new(path, options);
    }

    private static void Restrict(string path, UnixFileMode mode)
    {
        try
        {
            if (!OperatingSystem.IsWindows())
                File.SetUnixFileMode(path, mode);
        }
        catch (UnauthorizedAccessException) when (Directory.Exists(path))
        {
            // A mounted volume often belongs to someone else.
        }
    }

    private static bool IsOwn(string file) =>
        file == LockName || file.StartsWith(DatabaseName, StringComparison.Ordinal) || file.StartsWith(SurveysName, StringComparison.Ordinal);

    // The log comes first: left beside a new database, it would be read as part of it.
    private IEnumerable<string> FilesOf(string name) => new[] { name + "-wal", name + "-shm", name + "-journal", name }.Select(PathOf).Where(File.Exists);

    private FileStream Lock()
    {
        var path = PathOf(LockName);
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return OpenPrivate(path, FileShare.None);
            }
            catch (IOException failure) when (IsHeld(failure))
            {
                // A worker that was just killed may hold it a moment longer.
                if (attempt == LockAttempts)
                    throw StoreRefusals.Locked(Path);

                Thread.Sleep(50);
            }
        }
    }

    // EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.
    private static bool IsHeld(IOException failure) => failure.HResult is 11 or 35 or unchecked((int)0x80070020);
}
