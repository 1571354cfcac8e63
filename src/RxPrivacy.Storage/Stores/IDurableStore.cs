using RxPrivacy.State;

namespace RxPrivacy.Storage.Stores;

/// <summary>
/// A store that outlives its process, for one thread at a time. It checked every entry when it was opened, and reads short keys
/// in the order of their bytes.
/// </summary>
internal interface IDurableStore : IStateStore, IDisposable
{
    bool IsEmpty { get; }

    /// <summary>Makes all changes durable, or none. After a failure the store must not be used again.</summary>
    void Write(Action changes);

    /// <summary>The entries of every section.</summary>
    IEnumerable<StoredEntry> ReadAll();
}
