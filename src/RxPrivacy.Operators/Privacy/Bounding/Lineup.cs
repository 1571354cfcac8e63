using System.Runtime.CompilerServices;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// Sorts one tick's waiting events by user. Users keep the order in which they first came.
/// <para>Guarantees: a user is given all of their own offers and no others, in the order of <see cref="HeldEvent.Compare"/>.
/// Offers that tie there keep their order of arrival.</para>
/// <para>The caller must: count the events, then arrange them, and change them in no way until it has read them.</para>
/// </summary>
internal sealed class Lineup
{
    private readonly IdNumbers _users = new("users waiting in one tick");
    private readonly HeldEvents _offers = new();

    // By user: how many events they have, and where those end in the line.
    private int[] _counts = [];
    private int[] _ends = [];

    // The user of each event in order of arrival, and then the events with each user's side by side.
    private int[] _userOf = [];
    private Entry[] _line = [];

    public int Users => _users.Count;

    public ItemId UserAt(int user) => _users[user];

    public int EventsOf(int user) => _counts[user];

    /// <summary>Finds the users, and how many events each has.</summary>
    public void Count(WaitingEvents events)
    {
        _users.Clear();
        var userOf = Fit(ref _userOf, events.Log.Count);
        Span<ItemId> ids = stackalloc ItemId[IdNumbers.MostFetched];
        var records = events.Log.GetEnumerator();
        for (var first = 0; first < userOf.Length; first += ids.Length)
        {
            var count = 0;
            while (count < ids.Length && records.MoveNext())
                ids[count++] = new EventRecord(records.Current).User;

            // The guesses are overwritten at once.
            _users.Prefetch(ids[..count], userOf[first..]);
            for (var i = 0; i < count; i++)
                userOf[first + i] = _users.NumberOf(ids[i]);
        }

        var counts = Fit(ref _counts, Users);
        counts.Clear();
        foreach (var user in userOf)
            counts[user]++;
    }

    /// <summary>Puts each user's events side by side.</summary>
    public void Arrange(WaitingEvents events)
    {
        // Each user's part of the line begins empty, and grows until it meets the next.
        var ends = Fit(ref _ends, Users);
        var start = 0;
        for (var user = 0; user < ends.Length; user++)
        {
            ends[user] = start;
            start += _counts[user];
        }

        var line = Fit(ref _line, events.Log.Count);
        var records = events.Log.GetEnumerator();
        for (var next = 0; records.MoveNext(); next++)
            line[ends[_userOf[next]]++] = new(new EventRecord(records.Current).Time, records.Place);
    }

    /// <summary>Brings the events of a few users, from one on, into the processor's cache. Returns those users.</summary>
    public ReadOnlySpan<ItemId> Prefetch(int first, WaitingEvents events)
    {
        const int MostEvents = 1024;
        var users = Math.Min(IdNumbers.MostFetched, Users - first);
        var start = _ends[first] - _counts[first];
        var length = Math.Min(_ends[first + users - 1] - start, MostEvents);
        Touch(_line.AsSpan(start, length), events.Log);
        return _users.Range(first, users);
    }

    /// <summary>A user's offers in order. They hold until the next call.</summary>
    public ReadOnlySpan<HeldEvent> OffersOf(int user, WaitingEvents events)
    {
        // Sorting the entries leaves only the offers of one instant out of order.
        var entries = _line.AsSpan(_ends[user] - _counts[user], _counts[user]);
        if (entries.Length > 1)
            entries.Sort();

        _offers.Clear();
        foreach (var entry in entries)
            events.Read(entry.Place, _offers);

        return _offers.Sorted(_users[user]);
    }

    // A read whose result goes nowhere would be optimised away.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Touch(ReadOnlySpan<Entry> entries, RecordLog log)
    {
        var sum = 0;
        foreach (var entry in entries)
            sum += log.Touch(entry.Place);

        return sum;
    }

    // An array is used again, with its old content, unless it is too short or far too long.
    private static Span<T> Fit<T>(ref T[] array, int length)
    {
        const int AlwaysKept = 1 << 16;
        if (array.Length < length || array.Length / 16 > Math.Max(length, AlwaysKept))
            array = new T[length + (length / 4)];

        return array.AsSpan(0, length);
    }

    private readonly record struct Entry(long Time, LogPlace Place) : IComparable<Entry>
    {
        public int CompareTo(Entry other)
        {
            if (Time != other.Time)
                return Time < other.Time ? -1 : 1;

            return Place.Block != other.Place.Block ? Place.Block - other.Place.Block : Place.Offset - other.Place.Offset;
        }
    }
}
