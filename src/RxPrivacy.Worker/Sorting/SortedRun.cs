using RxPrivacy.Privacy.Bounding;
using RxPrivacy.State;

namespace RxPrivacy.Worker.Sorting;

/// <summary>Goes through events that are in order of time. They come in frames of whole records, each after its length.</summary>
/// <param name="frames">A frame need hold only until the next is asked for.</param>
internal sealed class SortedRun(IEnumerator<ReadOnlyMemory<byte>> frames)
{
    private ReadOnlyMemory<byte> _unread;
    private ReadOnlyMemory<byte> _record;

    public EventRecord Current => new(_record.Span);

    public bool MoveNext()
    {
        if (_unread.IsEmpty)
        {
            if (!frames.MoveNext())
                return false;

            _unread = frames.Current;
        }

        var reader = new ByteReader(_unread.Span);
        var length = (int)reader.Whole();
        var start = _unread.Length - reader.Left;
        _record = _unread.Slice(start, length);
        _unread = _unread[(start + length)..];
        return true;
    }
}
