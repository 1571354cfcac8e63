using RxPrivacy.Guards;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// The events of one tick that wait for the cap, as <see cref="EventRecord"/>s in their order of arrival.
/// <para>Guarantees: each offer comes out as it went in, with its own user and time.</para>
/// <para>The caller must: save none that holds a holistic sum's terms, which are code.</para>
/// </summary>
/// <param name="pool">Where its memory comes from.</param>
/// <param name="writer">Room to put a record together.</param>
internal sealed class WaitingEvents(BlockPool pool, ByteWriter writer) : IPersistent
{
    /// <summary>In place of a metric's number, for an offer that is not to be held.</summary>
    public const int NotHeld = -1;

    private Dictionary<(LogPlace Place, int Metric), HolisticTerm>? _terms;

    public RecordLog Log { get; private set; } = new(pool);

    /// <summary>At so many events, it is next looked through for offers that can never be admitted.</summary>
    public long ThinAt { get; set; }

    /// <summary>Adds an event.</summary>
    /// <param name="user">Whose it is.</param>
    /// <param name="time">Orders that user's events.</param>
    /// <param name="offers">What it offers.</param>
    /// <param name="metrics">For each offer, its metric or <see cref="NotHeld"/>.</param>
    public void Add(ItemId user, long time, ReadOnlySpan<Contribution> offers, ReadOnlySpan<int> metrics)
    {
        Limits.Enforce(Log.Count + 1, Limits.WaitingEvents, "events waiting in one tick");
        var hasTerms = false;
        EventRecord.WriteHead(writer, user, time);
        for (var i = 0; i < offers.Length; i++)
        {
            if (metrics[i] == NotHeld)
                continue;

            EventRecord.WriteOffer(writer, metrics[i], offers[i]);
            hasTerms |= offers[i].Payload is HolisticTerm;
        }

        var place = Log.Add(writer.Written);
        if (hasTerms)
            KeepTerms(place, offers, metrics);
    }

    /// <summary>Adds the offers of the event at a place to a list.</summary>
    public void Read(LogPlace place, HeldEvents into)
    {
        var record = new EventRecord(Log[place]);
        while (record.HasOffer)
        {
            ref var held = ref into.Add();
            held.Time = record.Time;
            held.Metric = record.ReadOffer(ref held.Offer);
            if (_terms is not null && _terms.TryGetValue((place, held.Metric), out var term))
                held.Offer.Payload = term;
        }
    }

    /// <summary>Makes an empty one of its kind.</summary>
    public WaitingEvents Another() => new(pool, writer);

    /// <summary>Drops its events for those of another, which must not be used again.</summary>
    public void ReplaceWith(WaitingEvents other)
    {
        Log.Discard();
        Log = other.Log;
        _terms = other._terms;
    }

    public void Persist(Archive archive) => Log.Persist(archive);

    private void KeepTerms(LogPlace place, ReadOnlySpan<Contribution> offers, ReadOnlySpan<int> metrics)
    {
        _terms ??= [];
        for (var i = 0; i < offers.Length; i++)
        {
            if (metrics[i] != NotHeld && offers[i].Payload is HolisticTerm term)
                _terms.Add((place, metrics[i]), term);
        }
    }
}
