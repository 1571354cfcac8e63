namespace RxPrivacy.Numerics;

/// <summary>Remembers slow results that depend on public facts alone. Safe to share between threads.</summary>
/// <param name="capacity">How much it holds, as a sum of the entries' sizes. When it is full it begins anew.</param>
internal sealed class Memo<TKey, TValue>(int capacity = 64)
    where TKey : notnull
{
    private readonly Lock _gate = new();
    private readonly Dictionary<TKey, TValue> _known = [];
    private int _used;

    public TValue Get(TKey key, Func<TValue> compute, int size = 1)
    {
        lock (_gate)
        {
            if (_known.TryGetValue(key, out var known))
                return known;
        }

        // Outside the lock, so that nobody waits for a result that they did not ask for.
        var value = compute();
        lock (_gate)
        {
            if (_used + size > capacity)
            {
                _known.Clear();
                _used = 0;
            }

            if (_known.TryAdd(key, value))
                _used += size;

            return _known[key];
        }
    }
}
