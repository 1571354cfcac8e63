using System.Buffers;
using System.Text.Json;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Definitions.Json;

/// <summary>
/// The events of one record, under <c>input.records</c>. The limits on size and depth, and the check of the encoding, are left
/// to each event: applied to the record, they would let one event cost the others their place.
/// </summary>
internal sealed class RecordBatch(string path) : IJsonTarget
{
    private readonly RecordWalk _start = new(path);
    private readonly ArrayBufferWriter<byte> _bytes = new();
    private readonly Queue<Range> _items = new();

    public bool HoldsManyEvents => true;

    /// <summary>Takes a record in place of the last. One that is not well-formed gives no event.</summary>
    public RejectionCause? Read(ReadOnlySpan<byte> json)
    {
        Clear();
        try
        {
            return Collect(NonFiniteJson.Without(json)) ? null : RejectionCause.NoList;
        }
        catch (JsonException)
        {
            Clear();
            return RejectionCause.InvalidJson;
        }
    }

    /// <summary>Gives the next event's bytes, which are valid until the next record.</summary>
    public bool TryTake(out ReadOnlySpan<byte> item)
    {
        var hasItem = _items.TryDequeue(out var range);
        item = hasItem ? _bytes.WrittenSpan[range] : [];
        return hasItem;
    }

    public void Clear()
    {
        _bytes.ResetWrittenCount();
        _items.Clear();
    }

    // False if the record has no event, and lacks the list.
    private bool Collect(ReadOnlySpan<byte> json)
    {
        var walk = _start.Anew();
        var lacksList = false;
        while (walk.Next(json, isLast: true, out var consumed, out var item) is not WalkStop.EndOfText and var stop)
        {
            lacksList |= stop == WalkStop.NoList;
            if (stop == WalkStop.Item)
            {
                _items.Enqueue(_bytes.WrittenCount..(_bytes.WrittenCount + item.Length));
                _bytes.Write(item);
            }

            json = json[consumed..];
        }

        return _items.Count > 0 || !lacksList;
    }
}
