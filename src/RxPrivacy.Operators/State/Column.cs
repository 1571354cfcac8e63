using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RxPrivacy.State;

/// <summary>
/// Plain values by number, each the default until it is edited. It saves them in blocks, and only the blocks that changed.
/// </summary>
internal sealed class Column<T> : IPersistent
    where T : unmanaged
{
    // Part of the format of saved state. Several blocks fit one page of a database.
    private const int BlockBytes = 512;

    // Its length is a whole number of blocks, and all past the blocks in use is the default.
    private T[] _values = [];
    private bool[] _isChanged = [];
    private int _blocks;

    // How many of the blocks the store holds. Null if it holds none of them, but perhaps others.
    private int? _savedBlocks;

    private static int PerBlock => BlockBytes / Unsafe.SizeOf<T>();

    /// <summary>How many values lie in the blocks in use.</summary>
    public int Length => _blocks * PerBlock;

    public T this[int number]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => (uint)number < (uint)_values.Length ? _values[number] : default;
    }

    /// <summary>Some values below <see cref="Length"/>. They hold until the next edit.</summary>
    public ReadOnlySpan<T> Range(int first, int count) => _values.AsSpan(first, count);

    /// <summary>A value, to be changed. The reference holds until the next edit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref T Edit(int number)
    {
        var block = (int)((uint)number / (uint)PerBlock);
        if (block >= _blocks)
            Extend(block + 1);

        _isChanged[block] = true;
        return ref _values[number];
    }

    /// <summary>Brings some values into the processor's cache, in reads that overlap. Any number may be given.</summary>
    /// <returns>Nothing of use. A read whose result goes nowhere would be optimised away.</returns>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public int Prefetch(ReadOnlySpan<int> numbers)
    {
        var values = _values;
        if (values.Length == 0)
            return 0;

        var sum = 0;
        foreach (var number in numbers)
            sum += Unsafe.As<T, byte>(ref values[Math.Min((uint)number, (uint)values.Length - 1)]);

        return sum;
    }

    /// <summary>Sets all values to the default. It keeps its memory for the next ones, unless most of that lay idle.</summary>
    public void Clear()
    {
        if (_blocks < _isChanged.Length / 8)
        {
            _values = [];
            _isChanged = [];
        }
        else
        {
            Array.Clear(_values, 0, Length);
        }

        _blocks = 0;
        _savedBlocks = null;
    }

    public void Persist(Archive archive)
    {
        var blocks = archive.Pass(_blocks);
        if (archive.IsLoading)
            Load(archive, blocks);
        else
            Save(archive);

        Array.Clear(_isChanged);
        _savedBlocks = archive.IsIncremental ? _blocks : null;
    }

    private Span<byte> BytesOf(int block) => MemoryMarshal.AsBytes(_values.AsSpan(block * PerBlock, PerBlock));

    private void Extend(int blocks)
    {
        if (blocks > _isChanged.Length)
        {
            var room = Math.Max(blocks, 2 * _isChanged.Length);
            Array.Resize(ref _values, room * PerBlock);
            Array.Resize(ref _isChanged, room);
        }

        _blocks = blocks;
    }

    private void Load(Archive archive, int blocks)
    {
        var found = 0;
        foreach (var (key, value) in archive.Store.Read(archive.Section))
        {
            var block = EntryKey.NumberOf(key);
            if (block < 0 || block >= blocks || value.Length != BlockBytes)
                throw Archive.Damaged("a block of values is not its own");

            Extend(Math.Max(_blocks, block + 1));
            value.CopyTo(BytesOf(block));
            found++;
        }

        if (found != blocks)
            throw Archive.Damaged("a block of values is missing");
    }

    private void Save(Archive archive)
    {
        if (_savedBlocks is null)
            archive.Store.Clear(archive.Section);

        var firstNew = _savedBlocks ?? 0;
        for (var block = 0; block < _blocks; block++)
        {
            if (block >= firstNew || _isChanged[block])
                archive.Store.Put(archive.Section, EntryKey.Of(block), BytesOf(block));
        }
    }
}
