using RxPrivacy.State;

namespace RxPrivacy.Reactive.Ticks;

/// <summary>Ticks straight from the engine, whose state is saved only when the pipeline is suspended.</summary>
/// <param name="engine">The engine.</param>
/// <param name="store">Where it is saved then.</param>
/// <param name="stepsPerEvent">Whether each event is a tick of its own.</param>
internal sealed class UnkeptTicks(SharedEngine engine, IAtomicStore store, bool stepsPerEvent) : ITickSource
{
    public ClosedTick? Next() => engine.CloseNext();

    public void TakeBack()
    {
        // The observer's throw ends the subscription, and there is no store from which the tick could come again.
    }

    public bool StopAndSave()
    {
        engine.Stop();
        var changes = new ChangeList();
        if (engine.Save(changes, isIncremental: false) is not var (firstOpen, due))
            return false;

        // Steps that wait in line have their numbers already, and a restored pipeline would give those out again.
        if (stepsPerEvent && due != firstOpen)
            return false;

        store.Write(changes.ApplyTo);
        return true;
    }
}
