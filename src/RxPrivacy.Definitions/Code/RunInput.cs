using System.Reactive;
using System.Reactive.Concurrency;
using System.Reactive.Linq;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Objects;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Definitions.Code;

/// <summary>The events of a run without Kafka, read by the reader that the worker uses.</summary>
/// <param name="Reader">Holds the latest event, and counts what is passed over.</param>
/// <param name="Events">Signals each time that the reader holds a new event.</param>
internal sealed record RunInput(EventReader Reader, IObservable<Unit> Events)
{
    private const int LongestBatch = 256 << 20;

    /// <param name="pipeline">The pipeline.</param>
    /// <param name="items">The events.</param>
    /// <param name="scheduler">Dates them where the settings name no time, as a topic dates its records.</param>
    public static RunInput OfObjects<T>(PipelineDefinition pipeline, IObservable<T> items, IScheduler? scheduler)
    {
        var reader = ReaderOf(pipeline);
        MemberField[] members = [.. reader.Fields.All.Select(field => new MemberField(typeof(T), field))];

        // The reader is for one thread at a time.
        return new(reader, items.Synchronize().Where(Read).Select(_ => Unit.Default));

        bool Read(T item)
        {
            if (item is not object found)
                return reader.Reject(RejectionCause.Tombstone);

            reader.Fields.Clear();
            foreach (var member in members)
                member.Fill(found);

            return reader.Read(scheduler?.Now.UtcTicks, found);
        }
    }

    public static RunInput OfJsonLines(PipelineDefinition pipeline, string path)
    {
        var reader = ReaderOf(pipeline);
        var objects = new JsonObjects(pipeline.EventType!, reader.Fields.All);
        var events = pipeline.Input.Records is { } records
            ? EventsInBatches(path, reader, objects, new RecordBatch(records))
            : EventsIn(path, reader, objects);
        return new(reader, events.ToObservable());
    }

    // No hash is stored, so the key need not be secret. A fixed one makes the cap choose the same events on every run.
    private static EventReader ReaderOf(PipelineDefinition pipeline) =>
        new(pipeline, new ItemHasher(new byte[ItemHasher.KeyLength]), new RejectionCounts());

    // A line that is too long or broken may be one event's doing, so passing it over would let that event hide others.
    private static IEnumerable<Unit> EventsInBatches(string path, EventReader reader, JsonObjects objects, RecordBatch batch)
    {
        foreach (var line in FileLines.Of(path, LongestBatch))
        {
            var fault = line is { } bytes ? batch.ReadRecord(bytes.Span) : RejectionCause.TooLarge;
            if (fault == RejectionCause.NoList)
                reader.Reject(RejectionCause.NoList);
            else if (fault is not null)
                throw new InvalidDataException($"{path}: a line is not valid JSON, or is over {LongestBatch >> 20} MiB long.");

            while (batch.TryTake(out var item))
            {
                reader.Fields.Clear();
                if (objects.ReadItem(item) is { } cause ? reader.Reject(cause) : reader.Read(recordTime: null, objects.Item))
                    yield return Unit.Default;
            }
        }
    }

    private static IEnumerable<Unit> EventsIn(string path, EventReader reader, JsonObjects objects)
    {
        var readable = 0L;
        var unreadable = 0L;
        foreach (var line in FileLines.Of(path, InputLimits.RecordBytes))
        {
            reader.Fields.Clear();
            var fault = line is { } bytes ? objects.ReadRecord(bytes.Span) : RejectionCause.TooLarge;
            if (fault is { } cause)
            {
                unreadable++;
                reader.Reject(cause);
                continue;
            }

            readable++;
            if (reader.Read(recordTime: null, objects.Item))
                yield return Unit.Default;
        }

        if (unreadable > readable)
        {
            throw new InvalidDataException(
                $"{path}: most lines are no events; the last such is {reader.LastRejection.Describe()}. ReplayFile takes JSON "
                + "Lines in UTF-8. For another format, parse the events and pass them to Replay.");
        }
    }
}
