using System.Runtime.CompilerServices;

namespace RxPrivacy.Reactive.Ticks;

/// <summary>
/// A re-entrant lock with a second way in, which costs one atomic instruction. That way is for brief work, and fails
/// rather than waits. Both ways exclude each other.
/// </summary>
internal sealed class Gate
{
    private readonly Lock _lock = new();
    private int _isHeld;
    private int _depth;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryEnterBriefly() => Interlocked.Exchange(ref _isHeld, 1) == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ExitBriefly() => Volatile.Write(ref _isHeld, 0);

    /// <summary>Waits as long as it takes. Dispose the result to leave.</summary>
    public Scope Enter()
    {
        _lock.Enter();
        if (_depth++ == 0)
        {
            var wait = default(SpinWait);
            while (!TryEnterBriefly())
                wait.SpinOnce();
        }

        return new(this);
    }

    internal readonly ref struct Scope(Gate gate)
    {
        public void Dispose()
        {
            if (--gate._depth == 0)
                gate.ExitBriefly();

            gate._lock.Exit();
        }
    }
}
