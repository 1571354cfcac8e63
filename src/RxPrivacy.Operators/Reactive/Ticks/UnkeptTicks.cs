using RxPrivacy.State;

namespace RxPrivacy.Reactive.Ticks;

/// <summary>Ticks straight from the engine, whose state is saved only when the pipeline is suspended.</summary>
internal sealed class UnkeptTicks(SharedEngine engine, IAtomicStore store) : ITickSource
{
    public ClosedTick? Next() => engine.CloseNext();

    public void ReachLastRelease()
    {
        // Only a store needs to know how much of a tick was seen.
    }

    public void Settle(bool isTaken)
    {
        // There is no store from which a tick could come again.
    }

    public bool StopAndSave()
    {
        engine.Stop();
        var isSaved = false;
        store.Write(state => isSaved = engine.Save(state, isIncremental: false));
        return isSaved;
    }
}
