using System.Runtime.InteropServices;

namespace RxPrivacy.State;

/// <summary>
/// Exact sums by lane, with room only for the lanes that were added to. It is a hash table in one array, because a replay
/// holds millions of these with a lane or two in each, and a dictionary of that size is three times as large.
/// </summary>
internal sealed class SparseRow
{
    // The length is a power of two, and at least a quarter of the slots are free.
    private Slot[] _slots = new Slot[2];

    // The lanes that the next save must write. Null until the row is in a store: then it must write all.
    private HashSet<int>? _changed;

    /// <summary>How many lanes were added to.</summary>
    public int Count { get; private set; }

    public void Add(int lane, Int128 amount)
    {
        _changed?.Add(lane);
        ref var slot = ref SlotOf(lane);
        if (slot.IsFree)
        {
            Count++;
            if (Count * 4 > _slots.Length * 3)
            {
                Grow();
                slot = ref SlotOf(lane);
            }

            slot.Lane = lane;
        }

        slot.Sum += amount;
    }

    public void CopyTo(Span<Int128> zeroedRow)
    {
        foreach (var slot in _slots)
        {
            if (!slot.IsFree)
                zeroedRow[slot.Lane] = slot.Sum;
        }
    }

    /// <summary>Saves or loads the number of lanes in use, and an entry for each. All lanes are below the given number.</summary>
    public void Persist(Archive archive, int lanes)
    {
        var count = archive.Pass(Count);
        if (archive.IsLoading)
            Load(archive, count, lanes);
        else
            Save(archive);

        _changed = archive.IsIncremental ? [] : null;
    }

    private void Load(Archive archive, int count, int lanes)
    {
        foreach (var (key, value) in archive.Store.Read(archive.Section))
        {
            var lane = key.Length == sizeof(int) ? BitConverter.ToInt32(key) : -1;
            if (lane < 0 || lane >= lanes)
                throw Archive.Damaged("an open tick holds a key that is not its own");

            archive.Unpack(value, entry => Add(lane, entry.Pass(Int128.Zero)));
        }

        if (Count != count)
            throw Archive.Damaged("its number of keys in one tick is wrong");
    }

    private void Save(Archive archive)
    {
        // On a first save, the section may still hold the entries of a row that this one has replaced.
        if (_changed is null)
            archive.Store.Clear(archive.Section);

        var lanes = _changed ?? _slots.Where(slot => !slot.IsFree).Select(slot => slot.Lane);
        foreach (var lane in lanes)
        {
            var sum = SlotOf(lane).Sum;
            var bytes = MemoryMarshal.AsBytes(new Span<Int128>(ref sum));
            archive.Store.Put(archive.Section, BitConverter.GetBytes(lane), bytes);
        }
    }

    // The lane's slot, or the free one where it belongs. The hash differs in each process, so events cannot aim at a chain.
    private ref Slot SlotOf(int lane)
    {
        var mask = _slots.Length - 1;
        var place = HashCode.Combine(lane) & mask;
        while (!_slots[place].IsFree && _slots[place].Lane != lane)
            place = (place + 1) & mask;

        return ref _slots[place];
    }

    private void Grow()
    {
        var old = _slots;
        _slots = new Slot[old.Length * 2];
        foreach (var slot in old)
        {
            if (!slot.IsFree)
                SlotOf(slot.Lane) = slot;
        }
    }

    // Packed into 20 bytes, in place of 32.
    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    private struct Slot
    {
        public Int128 Sum;

        // One more than the lane, so that a slot of zeros is free.
        private int _lanePlusOne;

        public readonly bool IsFree => _lanePlusOne == 0;

        public int Lane
        {
            readonly get => _lanePlusOne - 1;
            set => _lanePlusOne = value + 1;
        }
    }
}
