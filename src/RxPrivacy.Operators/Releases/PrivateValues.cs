using System.Collections;
using System.Diagnostics.CodeAnalysis;
using RxPrivacy.Releases;

namespace RxPrivacy;

/// <summary>
/// One tick's released numbers by key, window or rank. They are listed in the declared order, or else sorted by key.
/// </summary>
/// <typeparam name="TKey">What tells the numbers apart.</typeparam>
[SuppressMessage("Naming", "CA1710", Justification = "It is the plural of PrivateValue.")]
public sealed class PrivateValues<TKey> : IReadOnlyDictionary<TKey, PrivateValue>
    where TKey : notnull
{
    private readonly MetricRelease _release;
    private readonly Func<Figure, TKey> _keyOf;
    private Dictionary<TKey, PrivateValue>? _byKey;

    internal PrivateValues(DateTimeOffset time, PrivateGroup? group, MetricRelease release, Func<Figure, TKey> keyOf)
    {
        Time = time;
        Group = group;
        _release = release;
        _keyOf = keyOf;
    }

    /// <summary>The end of the tick; with one step per event, the time of the clock's scheduler, if it was given one.</summary>
    public DateTimeOffset Time { get; }

    /// <inheritdoc cref="PrivateValue.Group"/>
    public PrivateGroup? Group { get; }

    /// <inheritdoc/>
    public int Count => _release.Count;

    /// <inheritdoc/>
    public IEnumerable<TKey> Keys => this.Select(pair => pair.Key);

    /// <inheritdoc/>
    public IEnumerable<PrivateValue> Values => this.Select(pair => pair.Value);

    private Dictionary<TKey, PrivateValue> ByKey => _byKey ??= new(this);

    /// <inheritdoc/>
    public PrivateValue this[TKey key] => ByKey[key];

    /// <inheritdoc/>
    public bool ContainsKey(TKey key) => ByKey.ContainsKey(key);

    /// <inheritdoc/>
    public bool TryGetValue(TKey key, out PrivateValue value) => ByKey.TryGetValue(key, out value);

    /// <inheritdoc/>
    public IEnumerator<KeyValuePair<TKey, PrivateValue>> GetEnumerator()
    {
        for (var i = 0; i < Count; i++)
        {
            var figure = _release[i];
            yield return new(_keyOf(figure), new PrivateValue(Time, figure));
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
