using System.Diagnostics;
using Confluent.Kafka;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Reading;

namespace RxPrivacy.Kafka.Cluster;

/// <summary>A batch that the brokers have acknowledged.</summary>
/// <param name="BatchOffset">Its offset in the internal topic.</param>
/// <param name="InputEnd">The input offset after the last that it accounts for.</param>
internal readonly record struct Receipt(long BatchOffset, long InputEnd);

/// <summary>One input partition's way from a reader to the releaser.</summary>
internal sealed class Lane(Cursor cursor, int topic, long generation, TopicPartition to, BatchWriter writer)
{
    public Cursor Cursor => cursor;

    /// <summary>The partition of the internal topic that takes its batches.</summary>
    public TopicPartition To => to;

    public BatchWriter Writer => writer;

    /// <summary>Whether offsets have been read since the last batch.</summary>
    public bool HasNews => cursor.Next > writer.From;

    /// <summary>The <see cref="Stopwatch"/> timestamp of the last batch.</summary>
    public long SentAt { get; private set; }

    /// <summary>An acknowledged batch that the releaser has not been seen to pass.</summary>
    public Receipt? Receipt { get; set; }

    /// <summary>Ends the batch at the cursor, and gives the record to send.</summary>
    public Outgoing FinishBatch()
    {
        SentAt = Stopwatch.GetTimestamp();
        var header = new BatchHeader(topic, cursor.Partition.Partition, generation, writer.From, cursor.Next);
        return new(to, Key: null, writer.Finish(header));
    }
}
