namespace RxPrivacy.State;

/// <summary>
/// Blocks of memory that one <see cref="RecordLog"/> has finished with, for the next. Unlike a shared pool, it hands what was
/// written in them to no other code.
/// </summary>
internal sealed class BlockPool
{
    /// <summary>Just short of what the runtime keeps as a large object.</summary>
    public const int BlockBytes = 1 << 16;

    private readonly Stack<byte[]> _spare = new();

    /// <summary>A block of the given length, with any content.</summary>
    public byte[] Take(int length) =>
        length == BlockBytes && _spare.TryPop(out var block) ? block : GC.AllocateUninitializedArray<byte>(length);

    /// <summary>Keeps the blocks of a log in place of those that were spare, so it holds no more than one log did.</summary>
    public void Replace(IEnumerable<byte[]> blocks)
    {
        _spare.Clear();
        foreach (var block in blocks)
        {
            if (block.Length == BlockBytes)
                _spare.Push(block);
        }
    }
}
