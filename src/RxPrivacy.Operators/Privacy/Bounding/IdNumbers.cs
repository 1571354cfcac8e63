using System.Numerics;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using RxPrivacy.Guards;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>A user, with their number in some <see cref="IdNumbers"/>.</summary>
internal readonly record struct NumberedUser(ItemId Id, int Number);

/// <summary>
/// Numbers users or items from 0 as they first come, so that one look-up serves all that is kept about each.
/// <para>Guarantees: until it is cleared, two ids have the same number exactly if they are equal, also across a save.</para>
/// <para>The caller must: forget all that it keeps by these numbers when it clears them.</para>
/// </summary>
/// <param name="what">What they are, for the message at the limit.</param>
internal sealed class IdNumbers(string what) : IPersistent
{
    /// <summary>About as many reads as a processor can have under way at once.</summary>
    public const int MostFetched = 64;

    private const int FewestSlots = 16;

    // These differ in each process, so that ids cannot be aimed at one slot even by someone who has the key of their hash.
    private static readonly ulong LowFactor = RandomOdd();
    private static readonly ulong HighFactor = RandomOdd();

    private readonly Column<ItemId> _ids = new();

    // A hash table with open addressing. Its length is a power of two, and at least a quarter of it is free.
    private Slot[] _slots = new Slot[FewestSlots];

    public int Count { get; private set; }

    public ItemId this[int number] => _ids[number];

    /// <summary>The ids with so many numbers from one on.</summary>
    public ReadOnlySpan<ItemId> Range(int first, int count) => _ids.Range(first, count);

    /// <summary>An id's number. A new id gets the next one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int NumberOf(ItemId id)
    {
        ref var slot = ref SlotOf(id);
        return slot.IsFree ? Add(id, ref slot) : slot.Number;
    }

    /// <summary>
    /// Brings what <see cref="NumberOf"/> will read for a few ids into the processor's cache, in reads that overlap. It
    /// changes nothing, and gives for each a guess at its number that is good only for fetching more.
    /// </summary>
    public void Prefetch(ReadOnlySpan<ItemId> ids, Span<int> guesses)
    {
        var slots = _slots;

        // No read of this loop waits for another, as those of the next would.
        for (var i = 0; i < ids.Length; i++)
            guesses[i] = slots[FirstPlace(HashOf(ids[i]), slots)].NumberPlusOne;

        for (var i = 0; i < ids.Length; i++)
        {
            var hash = HashOf(ids[i]);
            var place = FirstPlace(hash, slots);
            while (!slots[place].IsFree && slots[place].Hash != hash)
                place = (place + 1) & (slots.Length - 1);

            guesses[i] = slots[place].Number;
        }

        _ids.Prefetch(guesses[..ids.Length]);
    }

    /// <summary>Forgets all ids. It keeps its memory for the next ones, unless most of that lay idle.</summary>
    public void Clear()
    {
        if (Count < _slots.Length / 16 && _slots.Length > FewestSlots)
            _slots = new Slot[BitOperations.RoundUpToPowerOf2((uint)Math.Max(FewestSlots, 2 * Count))];
        else
            Array.Clear(_slots);

        _ids.Clear();
        Count = 0;
    }

    public void Persist(Archive archive)
    {
        var count = archive.Pass(Count);
        _ids.Persist(archive);
        if (!archive.IsLoading)
            return;

        if (count < 0 || count > _ids.Length)
            throw Archive.Damaged($"its number of {what} is wrong");

        for (var number = 0; number < count; number++)
        {
            ref var slot = ref SlotOf(_ids[number]);
            if (!slot.IsFree)
                throw Archive.Damaged("an id has two numbers");

            Enter(_ids[number], ref slot);
        }
    }

    private static ulong RandomOdd() => BitConverter.ToUInt64(RandomNumberGenerator.GetBytes(sizeof(ulong))) | 1;

    // The top bits of a product are the best mixed.
    private static uint HashOf(ItemId id) => (uint)(((id.Low * LowFactor) + (id.High * HighFactor)) >> 32);

    private static int FirstPlace(uint hash, Slot[] slots) => (int)((hash * (ulong)slots.Length) >> 32);

    // The id's slot, or the free one where it belongs. A short hash never decides that two ids are equal.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Slot SlotOf(ItemId id)
    {
        var hash = HashOf(id);
        var slots = _slots;
        for (var place = FirstPlace(hash, slots); ; place = (place + 1) & (slots.Length - 1))
        {
            ref var slot = ref slots[place];
            if (slot.IsFree || (slot.Hash == hash && _ids[slot.Number] == id))
                return ref slot;
        }
    }

    private int Add(ItemId id, ref Slot free)
    {
        Limits.Enforce(Count + 1, Limits.Items, what);
        _ids.Edit(Count) = id;
        return Enter(id, ref free);
    }

    private int Enter(ItemId id, ref Slot free)
    {
        var number = Count++;
        free = new(HashOf(id), number + 1);
        if (Count > _slots.Length / 4 * 3)
            Grow();

        return number;
    }

    private void Grow()
    {
        var slots = new Slot[2 * _slots.Length];
        foreach (var slot in _slots)
        {
            if (slot.IsFree)
                continue;

            var place = FirstPlace(slot.Hash, slots);
            while (!slots[place].IsFree)
                place = (place + 1) & (slots.Length - 1);

            slots[place] = slot;
        }

        _slots = slots;
    }

    private readonly record struct Slot(uint Hash, int NumberPlusOne)
    {
        public bool IsFree => NumberPlusOne == 0;

        public int Number => NumberPlusOne - 1;
    }
}
