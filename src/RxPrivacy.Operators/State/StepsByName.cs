namespace RxPrivacy.State;

/// <summary>
/// A step for each of some 64-bit names. It is a hash table in one array, because a million keys may each have one with a few
/// names, and a dictionary of that size is twice as large. It is changed in place, so keep it in a field.
/// </summary>
internal struct StepsByName
{
    /// <summary>The step of a name that has none. Steps count from 1.</summary>
    public const long Never = 0;

    // It grows by half when fewer than an eighth of its slots would be left free.
    private Slot[]? _slots;
    private int _count;

    /// <summary>Sets a name's step, and returns the one that it had.</summary>
    public long Exchange(ulong name, long step)
    {
        if (_slots is null || (_count + 1L) * 8 > _slots.Length * 7L)
            Grow();

        ref var slot = ref SlotOf(name);
        var before = slot.Step;
        _count += before == Never ? 1 : 0;
        slot = new(name, step);
        return before;
    }

    /// <summary>Reads the slot at which a search for a name begins, which brings it into the processor's cache.</summary>
    public readonly long Touch(ulong name) => _slots?[FirstPlace(name)].Step ?? Never;

    public void Persist(Archive archive)
    {
        if (!archive.Pass(_slots is not null))
            return;

        var count = archive.Count(_count);
        if (archive.IsLoading)
        {
            // Names come in the order of their slots, and would pile up at the front of a table that grew as they came.
            _slots = new Slot[Math.Max(4, count + (count / 4) + 2)];
            for (; count > 0; count--)
                Exchange(name: archive.Pass(0ul), step: archive.Pass(0L));

            return;
        }

        foreach (var slot in _slots!)
        {
            if (slot.Step != Never)
                archive.Pass(slot);
        }
    }

    // The hash differs in each process, so events cannot aim at a chain.
    private readonly int FirstPlace(ulong name)
    {
        var hash = (uint)HashCode.Combine((uint)name, (uint)(name >> 32));
        return (int)((hash * (ulong)_slots!.Length) >> 32);
    }

    // The name's slot, or the free one where it belongs.
    private readonly ref Slot SlotOf(ulong name)
    {
        var place = FirstPlace(name);
        while (_slots![place].Step != Never && _slots[place].Name != name)
            place = place + 1 < _slots.Length ? place + 1 : 0;

        return ref _slots[place];
    }

    private void Grow()
    {
        var old = _slots ?? [];
        _slots = new Slot[Math.Max(4, old.Length + (old.Length / 2))];
        foreach (var slot in old)
        {
            if (slot.Step != Never)
                SlotOf(slot.Name) = slot;
        }
    }

    private readonly record struct Slot(ulong Name, long Step);
}
