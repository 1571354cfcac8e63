namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// The keys that have been selected, and where each is counted.
/// <para>Guarantees: they are listed in the order of their text, whatever order they came in.</para>
/// <para>The caller must: add only keys that have passed their test, and sort each in once.</para>
/// </summary>
internal sealed class KeyPlaces
{
    private readonly Dictionary<string, KeyPlace> _places = [];

    public int Count => _places.Count;

    /// <summary>It is replaced and never changed, because releases refer to it.</summary>
    public KeyPlace[] Sorted { get; private set; } = [];

    /// <summary>Null for a key that is not selected.</summary>
    public KeyPlace? PlaceOf(string key) => _places.TryGetValue(key, out var place) ? place : null;

    public void Add(KeyPlace place) => _places[place.Key] = place;

    /// <summary>Lists keys that have been added. They must be in order themselves.</summary>
    public void SortIn(string[] newKeys)
    {
        var old = Sorted;
        var merged = new KeyPlace[old.Length + newKeys.Length];
        var oldTaken = 0;
        var filled = 0;
        foreach (var key in newKeys)
        {
            while (oldTaken < old.Length && string.CompareOrdinal(old[oldTaken].Key, key) < 0)
                merged[filled++] = old[oldTaken++];

            merged[filled++] = _places[key];
        }

        old.AsSpan(oldTaken).CopyTo(merged.AsSpan(filled));
        Sorted = merged;
    }
}
