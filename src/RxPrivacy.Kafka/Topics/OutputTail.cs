using System.Text.Json;
using Confluent.Kafka;
using Microsoft.Extensions.Logging.Abstractions;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Reading;

namespace RxPrivacy.Kafka.Topics;

/// <summary>Reads a pipeline's latest releases back from its output topic.</summary>
internal static class OutputTail
{
    private const int MostRecords = 200_000;
    private const int RecordsPerStepBack = 10_000;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    public static List<PublishedRelease> Read(PipelineDefinition pipeline, CancellationToken stop)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
        limit.CancelAfter(Patience);
        var clients = ClientFactory.For(pipeline, NullLogger.Instance);
        using var connection = new Connection(clients, new Vitals(NullLogger.Instance), limit.Token);
        var topic = pipeline.RequireKafka().Output;
        try
        {
            return [.. Records(connection, topic).Where(release => release.Pipeline == pipeline.Name)];
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new TimeoutException($"{topic} was not read within a minute. May the worker read it?");
        }
    }

    /// <summary>
    /// All of a pipeline's releases of ticks that end after a time. Each partition is read backwards in steps, until one has
    /// an earlier release of that pipeline and no later one.
    /// </summary>
    public static IEnumerable<PublishedRelease> After(DateTime time, PipelineDefinition pipeline, Connection connection)
    {
        var topic = pipeline.RequireKafka().Output;
        var reader = ReaderOf(topic, connection);
        foreach (var partition in connection.PartitionsOf(topic))
        {
            var (first, end) = connection.Extent(partition);
            while (end > first)
            {
                var from = Math.Max(first, end - RecordsPerStepBack);
                var own = Between(reader, connection, [(new(partition, from), end)]).Where(IsOwn).ToList();
                var later = own.FindAll(release => release.Time.UtcDateTime > time);
                foreach (var release in later)
                    yield return release;

                end = own.Count > 0 && later.Count == 0 ? first : from;
            }
        }

        bool IsOwn(PublishedRelease release) => release.Pipeline == pipeline.Name;
    }

    private static TopicReader ReaderOf(string topic, Connection connection) =>
        new(connection, [topic], outOfRange: (cursor, first, _) => cursor.Reach(first));

    private static IEnumerable<PublishedRelease> Records(Connection connection, string topic)
    {
        var partitions = connection.PartitionsOf(topic);
        var firsts = connection.FirstOffsets(partitions);
        var ends = connection.EndOffsets(partitions);
        var mostPerPartition = MostRecords / partitions.Count;
        var ranges = partitions.ConvertAll(each => (new Cursor(each, StartIn(each)), ends[each]));
        return Between(ReaderOf(topic, connection), connection, ranges);

        long StartIn(TopicPartition partition) => Math.Max(firsts[partition], ends[partition] - mostPerPartition);
    }

    // Reads each cursor's partition at least up to an end.
    private static IEnumerable<PublishedRelease> Between(
        TopicReader reader, Connection connection, List<(Cursor Cursor, long End)> ranges)
    {
        reader.Add(ranges.Select(range => range.Cursor));
        while (ranges.Find(range => range.Cursor.Next < range.End).Cursor is { } unread)
        {
            connection.Stop.ThrowIfCancellationRequested();
            if (!reader.TryRead(waitMilliseconds: 100, out var cursor))
            {
                var reason = connection.Clients.LastError?.Reason ?? Vitals.NoAnswer;
                connection.Vitals.Waiting($"the records of {unread.Partition.Topic}", reason);
                continue;
            }

            cursor.Reach(cursor.Next + 1);
            if (Parse(reader.Value) is { } release)
                yield return release;
        }

        ranges.ForEach(range => reader.Remove(range.Cursor.Partition));
    }

    // Others may write to the topic too.
    private static PublishedRelease? Parse(ReadOnlySpan<byte> json)
    {
        try
        {
            return PublishedRelease.Parse(json);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
