using Microsoft.Extensions.Logging.Abstractions;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Cluster;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Input;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Tests.Cluster;

public sealed class BatchFormatTests
{
    private static readonly double[] Numbers =
        [0, 1, 127, 128, -1, 0.1, 1e300, int.MaxValue, double.NaN, double.NegativeInfinity];

    [Theory]
    [InlineData(0)]
    [InlineData(1234)]
    public void RandomEvents_ComeBackFromTheCursorOn(long next)
    {
        var format = Format("secret");
        var random = new Random(3);
        var writer = new BatchWriter(format, from: 0);
        var sent = new Sink();
        var received = new Sink();
        var cursor = new Cursor(new("in", 0));
        for (var i = 0; i < 2000; i++)
        {
            cursor.Reach(cursor.Next + random.Next(1, 4));
            var time = random.NextInt64(DateTime.MaxValue.Ticks);
            var user = new ItemId((ulong)random.NextInt64(), (ulong)random.NextInt64());
            Contribution[] offers =
            [
                new() { Present = random.Next(3) > 0, Bin = random.Next(300), Value = random.GetItems(Numbers, 1)[0] },
                new() { Present = random.Next(3) > 0, Item = new(user.High, user.Low) },
                new() { Present = random.Next(3) > 0, Payload = new string('語', random.Next(1025)) },
            ];
            writer.Add(cursor.Next, time, user, offers);
            if (cursor.Next >= next)
                sent.Accept(cursor, time, user, offers);
        }

        var header = new BatchHeader(Topic: 1, Partition: 700, Generation: DateTime.MaxValue.Ticks, From: 0, To: cursor.Next + 1);
        var reader = new BatchReader(format, writer.Finish(header));

        Assert.Equal(header, reader.ReadHeader());
        reader.ReadEvents(header.From, header.To, new(cursor.Partition, next), received, new Contribution[3]);
        Assert.Equal(sent.Events, received.Events);
    }

    [Fact]
    public void DamagedOrMadeWithAnotherSecret_HasNoHeader()
    {
        var format = Format("secret");
        var batch = new BatchWriter(format, 0).Finish(new(0, 0, 1, 0, 5));

        Assert.Null(new BatchReader(Format("other"), batch).ReadHeader());
        for (var i = 0; i < batch.Length; i++)
        {
            Assert.Null(new BatchReader(format, batch.AsSpan(0, i)).ReadHeader());
            Assert.Null(new BatchReader(format, [.. batch[..i], (byte)~batch[i], .. batch[(i + 1)..]]).ReadHeader());
        }
    }

    private static BatchFormat Format(string secret) => new(new PipelineContext(
        PipelineFile.Parse($$"""
            {
              "name": "p", "epsilon": 1, "delta": 1e-6, "tick": "1m", "user": { "field": "user", "maxEvents": 1 },
              "cluster": { "secret": "{{secret}}" },
              "kafka": { "bootstrapServers": "unused", "input": "in", "output": "out" },
              "metrics": [
                { "name": "a", "kind": "histogram", "key": "k", "keys": ["x"], "value": "v", "min": 0, "max": 1 },
                { "name": "b", "kind": "distinct", "key": "item" },
                { "name": "c", "kind": "histogram", "key": "k" }
              ]
            }
            """),
        PipelineRole.Standalone,
        TimeProvider.System,
        NullLogger.Instance),
        IdForm.AsPerson);

    private sealed class Sink : IEventSink
    {
        public List<string> Events { get; } = [];

        public void Accept(Cursor cursor, long time, ItemId user, ReadOnlySpan<Contribution> contributions) =>
            Events.Add($"{cursor.Next} {time} {user} {string.Join(' ', contributions.ToArray().Select(Describe))}");

        private static string Describe(Contribution offer) =>
            offer.Present ? $"{offer.Bin},{offer.Value},{offer.Item},{offer.Payload}" : "-";
    }
}
