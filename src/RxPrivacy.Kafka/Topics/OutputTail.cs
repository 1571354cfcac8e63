using System.Text.Json;
using Confluent.Kafka;
using Microsoft.Extensions.Logging.Abstractions;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Clients;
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
        using var connection = new Connection(ClientFactory.For(pipeline, NullLogger.Instance), new(NullLogger.Instance), limit.Token);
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
        List<TopicPartition> partitions = [.. Enumerable.Range(0, connection.PartitionCount(topic)).Select(partition => new TopicPartition(topic, partition))];
        var (firsts, ends) = (connection.FirstOffsets(partitions), connection.EndOffsets(partitions));
        var reader = new TopicReader(connection, [topic], (cursor, first, _) => cursor.Reach(first));
        reader.Add(partitions.Select(partition => new Cursor(partition, Math.Max(firsts[partition], ends[partition] - (MostRecords / partitions.Count)))));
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
