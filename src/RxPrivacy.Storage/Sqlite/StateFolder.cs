using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Sqlite;

/// <summary>The state folder, private to its owner and locked against a second user. The lock ends with the process.</summary>
internal sealed class StateFolder : IHeldState
{
    /// <summary>The database with the pipeline's state.</summary>
    public const string DatabaseName = "state.db";

    /// <summary>The database with the surveys, by which the worker decides what is late.</summary>
    public const string SurveysName = "surveys.db";

    /// <summary>The file in which an Rx pipeline counts its writes.</summary>
    public const string WriteCountName = "writes";

    private const string LockName = "lock";
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private const int LockAttempts = 20;

    private static readonly TimeSpan LockPause = TimeSpan.FromMilliseconds(50);

    private readonly FileStream _lock;

    /// <summary>Creates the folder if need be, and locks it.</summary>
    /// <exception cref="PrivacyBudgetException">Another pipeline holds the lock.</exception>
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

    public CancellationToken Lost => CancellationToken.None;

    /// <summary>Whether something holds a folder's lock. It creates nothing.</summary>
    public static bool IsInUse(string path)
    {
        try
        {
            new FileStream(System.IO.Path.Combine(path, LockName), FileMode.Open, FileAccess.Read, FileShare.None).Dispose();
            return false;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return failure is IOException held && IsLocked(held);
        }
    }

    public bool IsHeld() => true;

    public string NameOf(StatePart part) => PathOf(FileOf(part));

    public IDurableStore OpenStore(StatePart part) => OpenStore(FileOf(part));

    /// <summary>Opens the database with the pipeline's state, or creates it.</summary>
    public SqliteStateStore OpenStore() => OpenStore(DatabaseName);

    /// <summary>Opens one of the two databases, or creates it.</summary>
    public SqliteStateStore OpenStore(string name, StoreKind kind = StoreKind.Worker)
    {
        // The file is made private before SQLite sees it, because SQLite gives its log the mode of the database.
        OpenPrivate(PathOf(name)).Dispose();
        foreach (var file in FilesOf(name))
            Restrict(file, OwnerOnly);

        return new(PathOf(name), kind);
    }

    /// <summary>Opens a file of the folder, or creates it.</summary>
    public FileStream OpenFile(string name) => OpenPrivate(PathOf(name));

    public void Erase(StatePart part)
    {
        foreach (var file in FilesOf(FileOf(part)))
            File.Delete(file);
    }

    public string PathOf(string name) => System.IO.Path.Combine(Path, name);

    public void Dispose() => _lock.Dispose();

    private static string FileOf(StatePart part) => part == StatePart.Main ? DatabaseName : SurveysName;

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
        file is LockName or WriteCountName
        || file.StartsWith(DatabaseName, StringComparison.Ordinal)
        || file.StartsWith(SurveysName, StringComparison.Ordinal);

    // A database's files, in the order to delete them. A log left beside a new database would be read as part of it.
    private IEnumerable<string> FilesOf(string name)
    {
        string[] names = [$"{name}-wal", $"{name}-shm", $"{name}-journal", name];
        return names.Select(PathOf).Where(File.Exists);
    }

    private FileStream Lock()
    {
        var path = PathOf(LockName);
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return OpenPrivate(path, FileShare.None);
            }
            catch (IOException failure) when (IsLocked(failure))
            {
                // A process that was just killed may hold it a moment longer.
                if (attempt == LockAttempts)
                    throw StoreRefusals.Locked(Path);

                Thread.Sleep(LockPause);
            }
        }
    }

    // EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.
    private static bool IsLocked(IOException failure) => failure.HResult is 11 or 35 or unchecked((int)0x80070020);
}
