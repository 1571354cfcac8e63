using System.Text.Json;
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

    private static IEnumerable<PublishedRelease> Records(Connection connection, string topic)
    {
        var partitions = connection.PartitionsOf(topic);
        var firsts = connection.FirstOffsets(partitions);
        var ends = connection.EndOffsets(partitions);
        var mostPerPartition = MostRecords / partitions.Count;
        var reader = new TopicReader(connection, [topic], outOfRange: (cursor, first, _) => cursor.Reach(first));
        reader.Add(partitions.Select(each => new Cursor(each, Math.Max(firsts[each], ends[each] - mostPerPartition))));
        while (reader.Cursors.Any(cursor => cursor.Next < ends[cursor.Partition]))
        {
            connection.Stop.ThrowIfCancellationRequested();
            if (!reader.TryRead(waitMilliseconds: 100, out var cursor))
                continue;

            cursor.Reach(cursor.Next + 1);
            if (Parse(reader.Value) is { } release)
                yield return release;
        }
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
