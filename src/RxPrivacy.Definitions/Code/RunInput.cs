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
        return new(reader, EventsIn(path, reader, objects).ToObservable());
    }

    // No hash is stored, so the key need not be secret. A fixed one makes the cap choose the same events on every run.
    private static EventReader ReaderOf(PipelineDefinition pipeline) =>
        new(pipeline, new ItemHasher(new byte[ItemHasher.KeyLength]), new RejectionCounts());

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
