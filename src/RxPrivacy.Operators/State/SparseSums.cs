using System.Runtime.InteropServices;

namespace RxPrivacy.State;

/// <summary>
/// Exact sums by key. Mostly only the default key is used, and that takes no memory beyond the struct. It is changed in place,
/// so keep it in a field or reach it by reference.
/// </summary>
internal struct SparseSums<TKey>
    where TKey : struct, IEquatable<TKey>
{
    private Int128 _ofDefault;
    private Dictionary<TKey, Int128>? _others;

    public readonly bool AreAllZero => _ofDefault == 0 && _others is not { Count: > 0 };

    /// <summary>Goes through the sums that are not 0.</summary>
    public readonly Enumerator GetEnumerator() => new(_ofDefault, _others);

    public void Add(TKey key, Int128 amount)
    {
        if (key.Equals(default))
        {
            _ofDefault += amount;
            return;
        }

        _others ??= [];
        ref var sum = ref CollectionsMarshal.GetValueRefOrAddDefault(_others, key, out _);
        sum += amount;
        if (sum == 0)
            _others.Remove(key);
    }

    /// <summary>Saves or loads the sums. Without a way to pass a key, there is only the default one.</summary>
    public void Persist(Archive archive, Func<TKey, TKey>? passKey)
    {
        archive.Value(ref _ofDefault);
        if (passKey is not null)
            archive.Map(_others ??= [], passKey, archive.Pass);
    }

    internal struct Enumerator(Int128 ofDefault, Dictionary<TKey, Int128>? others)
    {
        private Dictionary<TKey, Int128>.Enumerator _others = others?.GetEnumerator() ?? default;
        private bool _isDefaultNext = ofDefault != 0;

        public (TKey Key, Int128 Sum) Current { get; private set; }

        public bool MoveNext()
        {
            if (_isDefaultNext)
                Current = (default, ofDefault);
            else if (others is not null && _others.MoveNext())
                Current = (_others.Current.Key, _others.Current.Value);
            else
                return false;

            _isDefaultNext = false;
            return true;
        }
    }
}
