using RxPrivacy.State;

namespace RxPrivacy.Storage.Sqlite;

/// <summary>
/// Counts a store's writes twice: in the store, and afterwards in a file beside it. SQLite takes an emptied database for a new
/// one, and a lost or damaged log for writes that never happened. Either would measure ticks again, and leaves the file ahead
/// of the store. No crash does that, so the file need not be flushed.
/// </summary>
internal sealed class WriteCount : IDisposable
{
    private const string Section = "$writes";

    private readonly FileStream _file;
    private long _count;

    /// <exception cref="InvalidDataException">The store has lost writes.</exception>
    public WriteCount(StateFolder folder, SqliteStateStore store)
    {
        _count = store.Read(Section).Select(entry => NumberIn(entry.Value)).FirstOrDefault();
        var path = folder.PathOf(StateFolder.WriteCountName);
        var witnessed = File.Exists(path) ? NumberIn(File.ReadAllBytes(path)) : 0;
        if (witnessed > _count || witnessed < 0)
            throw new InvalidDataException($"its database lacks writes that the file {StateFolder.WriteCountName} has counted");

        _file = folder.OpenFile(StateFolder.WriteCountName);
    }

    /// <summary>Counts a write, inside it.</summary>
    public void Raise(IStateStore store) => store.Put(Section, key: [], BitConverter.GetBytes(++_count));

    /// <summary>Notes that the write has been committed.</summary>
    public void Confirm() => RandomAccess.Write(_file.SafeFileHandle, BitConverter.GetBytes(_count), fileOffset: 0);

    public void Dispose() => _file.Dispose();

    // A power cut can leave the file empty.
    private static long NumberIn(byte[] bytes) => bytes.Length >= sizeof(long) ? BitConverter.ToInt64(bytes) : 0;
}
