using System.Runtime.CompilerServices;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// One event as bytes, in memory and in saved state: its user, its time, and its offers to some metrics. An offer is the
/// metric's number with a bit for each part that is not the default, and then those parts.
/// <para>Guarantees: an offer is read exactly as it was written, but for a payload other than a key, which is left out.</para>
/// <para>The caller must: write the head first, and only offers that are present.</para>
/// </summary>
internal ref struct EventRecord
{
    private const uint HasBin = 1;
    private const uint HasValue = 2;
    private const uint HasItem = 4;
    private const uint HasKey = 8;
    private const int PartBits = 4;

    private ByteReader _offers;

    /// <summary>Begins to read a record.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public EventRecord(ReadOnlySpan<byte> bytes)
    {
        _offers = new(bytes);
        User = _offers.Value<ItemId>();
        Time = _offers.Value<long>();
    }

    public ItemId User { get; }

    public long Time { get; }

    public readonly bool HasOffer => _offers.Left > 0;

    /// <summary>The metric of the offer that is read next.</summary>
    public readonly int NextMetric
    {
        get
        {
            var ahead = _offers;
            return (int)(ahead.Whole() >> PartBits);
        }
    }

    /// <summary>Begins to write a record, in place of what the writer holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void WriteHead(ByteWriter writer, ItemId user, long time)
    {
        writer.Clear();
        writer.Value(user);
        writer.Value(time);
    }

    public static void WriteOffer(ByteWriter writer, int metric, in Contribution offer)
    {
        var valueBits = BitConverter.DoubleToUInt64Bits(offer.Value);
        var key = offer.Payload as string;
        var parts = offer.Bin != 0 ? HasBin : 0;
        parts |= valueBits != 0 ? HasValue : 0;
        parts |= offer.Item != default ? HasItem : 0;
        parts |= key is not null ? HasKey : 0;

        writer.Whole(((uint)metric << PartBits) | parts);
        if ((parts & HasBin) != 0)
            writer.Whole((uint)offer.Bin);
        if ((parts & HasValue) != 0)
            writer.Value(valueBits);
        if ((parts & HasItem) != 0)
            writer.Value(offer.Item);
        if (key is not null)
            writer.Text(key);
    }

    /// <summary>Overwrites an offer with the next one, and returns its metric.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ReadOffer(ref Contribution offer)
    {
        var head = _offers.Whole();
        offer.Present = true;
        offer.Bin = (head & HasBin) != 0 ? (int)_offers.Whole() : 0;
        offer.Value = (head & HasValue) != 0 ? _offers.Value<double>() : 0;
        offer.Item = (head & HasItem) != 0 ? _offers.Value<ItemId>() : default;
        if ((head & HasKey) != 0)
            offer.Payload = _offers.Text();
        else
            offer.Payload = null;

        return (int)(head >> PartBits);
    }
}
