using System.Runtime.InteropServices;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.State;

namespace RxPrivacy.Worker.Sorting;

/// <summary>
/// Takes events in any order, and then gives them back in order of time. It sorts them in runs of a bounded size, keeps all runs
/// but the last in a <see cref="SpillFile"/>, and merges them.
/// </summary>
/// <param name="folder">Where that file goes, if one is needed.</param>
/// <param name="runBytes">About how much memory the events of one run take.</param>
internal sealed class EventSorter(string folder, int runBytes = 16 << 20) : IDisposable
{
    // Merging takes a frame of memory for each run.
    private const int FrameBytes = 32 << 10;

    // An event's time and its place in the log.
    private const int IndexBytes = 16;

    private readonly BlockPool _pool = new();
    private readonly ByteWriter _record = new();
    private readonly PriorityQueue<SortedRun, long> _runs = new();
    private readonly List<long> _times = [];
    private readonly List<LogPlace> _places = [];
    private RecordLog? _log;
    private int _bytes;
    private SpillFile? _file;

    /// <summary>The time of the event that <see cref="Take"/> gives next; null after the last.</summary>
    public long? NextTime => _runs.TryPeek(out _, out var time) ? time : null;

    /// <summary>Copies an event, unless it offers nothing.</summary>
    public void Add(DecodedEvent read)
    {
        EventRecord.WriteHead(_record, read.User, read.Time);
        var headLength = _record.Written.Length;
        for (var metric = 0; metric < read.Contributions.Length; metric++)
        {
            if (read.Contributions[metric].Present)
                EventRecord.WriteOffer(_record, metric, read.Contributions[metric]);
        }

        if (_record.Written.Length == headLength)
            return;

        _log ??= new(_pool);
        _times.Add(read.Time);
        _places.Add(_log.Add(_record.Written));
        _bytes += _record.Written.Length + IndexBytes;
        if (_bytes >= runBytes)
            Spill(_log);
    }

    /// <summary>Ends the adding. Call it once, before the first event is taken.</summary>
    public void Complete()
    {
        if (_log is not null)
            Merge(SortedFrames(_log));
    }

    /// <summary>Overwrites an event with the next one.</summary>
    public void Take(DecodedEvent into)
    {
        var run = _runs.Peek();
        var record = run.Current;
        into.User = record.User;
        into.Time = record.Time;
        Array.Clear(into.Contributions);
        while (record.HasOffer)
            record.ReadOffer(ref into.Contributions[record.NextMetric]);

        if (run.MoveNext())
            _runs.DequeueEnqueue(run, run.Current.Time);
        else
            _runs.Dequeue();
    }

    public void Dispose() => _file?.Dispose();

    private static IEnumerable<ReadOnlyMemory<byte>> ReadBack(SpillFile file, List<Frame> frames)
    {
        var buffer = new byte[frames.Max(frame => frame.Length)];
        foreach (var frame in frames)
        {
            file.Read(frame, buffer.AsSpan(0, frame.Length));
            yield return buffer.AsMemory(0, frame.Length);
        }
    }

    private void Spill(RecordLog log)
    {
        var file = _file ??= new(folder);
        List<Frame> frames = [.. SortedFrames(log).Select(frame => file.Append(frame.Span))];
        Merge(ReadBack(file, frames));
        log.Discard();
        _log = null;
        _times.Clear();
        _places.Clear();
        _bytes = 0;
    }

    private void Merge(IEnumerable<ReadOnlyMemory<byte>> frames)
    {
        var run = new SortedRun(frames.GetEnumerator());
        if (run.MoveNext())
            _runs.Enqueue(run, run.Current.Time);
    }

    private IEnumerable<ReadOnlyMemory<byte>> SortedFrames(RecordLog log)
    {
        CollectionsMarshal.AsSpan(_times).Sort(CollectionsMarshal.AsSpan(_places));
        var frame = new ByteWriter();
        for (var next = 0; next < _places.Count;)
        {
            frame.Clear();
            for (; next < _places.Count && frame.Written.Length < FrameBytes; next++)
                frame.Counted(log[_places[next]]);

            yield return frame.Memory;
        }
    }
}
