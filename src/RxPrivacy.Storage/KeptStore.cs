using RxPrivacy.State;
using RxPrivacy.Storage.Sqlite;

namespace RxPrivacy.Storage;

/// <summary>The locked folder of an Rx pipeline, which its subscriptions read and write in turn from any thread.</summary>
internal sealed class KeptStore : IAtomicStore, IDisposable
{
    private readonly Lock _gate = new();
    private readonly StateFolder _folder;
    private readonly SqliteStateStore _store;
    private readonly WriteCount _writes;

    // Why it may not be used any more, once that is so.
    private Exception? _failure;

    /// <summary>Locks the folder and checks all that it holds, or creates it.</summary>
    public KeptStore(string path)
    {
        _folder = new(path);
        try
        {
            _store = _folder.OpenStore(StateFolder.DatabaseName, StoreKind.Kept);
            _writes = new(_folder, _store);
            WasEmpty = _store.IsEmpty;
        }
        catch
        {
            _store?.Dispose();
            _folder.Dispose();
            throw;
        }
    }

    /// <summary>Whether it held no state when it was opened.</summary>
    public bool WasEmpty { get; }

    public TResult Read<TResult>(Func<IStateStore, TResult> read)
    {
        lock (_gate)
        {
            RequireUsable();
            return read(_store);
        }
    }

    public void Write(Action<IStateStore> change)
    {
        lock (_gate)
        {
            RequireUsable();
            try
            {
                _store.Write(() =>
                {
                    change(_store);
                    _writes.Raise(_store);
                });
                _writes.Confirm();
            }
            catch (Exception failure)
            {
                // Its transaction may be open, and the next write would commit half of this one.
                _failure = failure;
                throw;
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _failure ??= new ObjectDisposedException(_folder.Path);
            _writes.Dispose();
            _store.Dispose();
            _folder.Dispose();
        }
    }

    private void RequireUsable()
    {
        if (_failure is not null)
            throw new IOException($"The state in {_folder.Path} can no longer be used. {_failure.Message}", _failure);
    }
}
