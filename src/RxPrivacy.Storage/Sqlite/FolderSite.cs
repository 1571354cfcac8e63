using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Sqlite;

/// <summary>A local folder as the place of a worker's state. A second worker is refused, and does not wait.</summary>
internal sealed class FolderSite(string path) : IStateSite
{
    public string Name { get; } = Path.GetFullPath(path);

    public bool IsInUse() => StateFolder.IsInUse(Name);

    public IHeldState TryHold(Action<StatePart>? onSlowAnswer = null) => new StateFolder(Name);

    public IDurableStore? Inspect()
    {
        // Unlike File.Exists, this throws if the folder may not be read.
        var files = Directory.Exists(Name) ? Directory.GetFiles(Name, StateFolder.DatabaseName) : [];
        return files is [var database] ? SqliteStateStore.OpenForReading(database) : null;
    }

    public void Dispose()
    {
    }
}
