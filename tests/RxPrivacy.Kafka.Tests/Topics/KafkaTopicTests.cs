using System.Collections.Concurrent;
using System.Reactive.Linq;
using System.Reactive.Subjects;
using System.Reactive.Threading.Tasks;
using Confluent.Kafka;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Topics;

public sealed class KafkaTopicTests
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task WrittenThenRead_EveryValueArrivesOnce_InOrderWithinAKey()
    {
        using var rig = new Rig();
        var topic = new KafkaTopic(rig.Address, rig.Input);
        var events = Viewing.Generate(1, 2000, rig.Timeline.Start, rig.Timeline.StartOf(5));

        await topic.WriteJsonAsync(events.ToObservable(), viewing => viewing.User, Cancellation);
        var read = await topic.ReadJson<Viewing>(fromBeginning: true).Take(events.Count).ToList().Timeout(Wait.Patience);

        Assert.Equal(events.OrderBy(viewing => viewing.User), read.OrderBy(viewing => viewing.User));
    }

    [Fact]
    public async Task BadRecords_AreReportedAndPassedOver()
    {
        using var rig = new Rig();
        byte[] invalidUtf8 = [(byte)'"', 0xff, (byte)'"'];
        byte[] framed = [0, 0, 0, 0, 1, .. "\"framed\""u8];
        rig.Produce([null, "{"u8.ToArray(), "null"u8.ToArray(), invalidUtf8, framed], partition: 0);
        List<long> bad = [];

        var values = new KafkaTopic(rig.Address, rig.Input).ReadJson<string>(fromBeginning: true, place => bad.Add(place.Offset));
        var first = await values.FirstAsync().Timeout(Wait.Patience);

        Assert.Equal("framed", first);
        Assert.Equal([0, 1, 2, 3], bad);
    }

    [Fact]
    public async Task NotFromTheBeginning_OfATopicThatIsMadeLater_MissesNoRecord()
    {
        using var rig = new Rig();
        var name = $"{rig.Name}-later";
        using var log = new KeptLog();
        var topic = new KafkaTopic(rig.Address, name) { Logger = log };
        var first = topic.Read(fromBeginning: false).FirstAsync().Timeout(Wait.Patience).ToTask(Cancellation);
        Wait.Until(() => log.Text.Contains("does not exist", StringComparison.Ordinal), "the reader to wait for the topic");

        rig.CreateTopic(name, 1);
        rig.Produce(["first"u8.ToArray()], partition: 0, name);

        Assert.Equal("first"u8.ToArray(), (await first).Message.Value);
    }

    [Fact]
    public async Task NotFromTheBeginning_SkipsOldRecords_AndKeepsKeyAndHeaders()
    {
        using var rig = new Rig();
        rig.Produce(["old"u8.ToArray()]);
        var topic = new KafkaTopic(rig.Address, rig.Input);
        var first = topic.Read(fromBeginning: false).FirstAsync().Timeout(Wait.Patience).ToTask(Cancellation);

        var tombstones = Observable.Interval(TimeSpan.FromMilliseconds(20)).TakeWhile(_ => !first.IsCompleted);
        var messages = tombstones.Select(_ => new Message<byte[]?, byte[]?> { Key = [1], Headers = [new Header("h", [2])] });
        await topic.WriteAsync(messages, Cancellation);

        var message = (await first).Message;
        Assert.Null(message.Value);
        Assert.Equal([1, 2], [.. message.Key, .. message.Headers.GetLastBytes("h")]);
    }

    [Fact]
    public async Task SourceFails_WhatCameBeforeIsWritten_AndTheTaskFails()
    {
        using var rig = new Rig();
        var failing = Observable.Range(0, 3).Concat(Observable.Throw<int>(new TimeZoneNotFoundException()));

        var writing = new KafkaTopic(rig.Address, rig.Input).WriteJsonAsync(failing, null, Cancellation);

        await Assert.ThrowsAsync<TimeZoneNotFoundException>(() => writing);
        Assert.Equal(3, rig.ReadOn(rig.Input).Count);
    }

    [Fact]
    public async Task CancelledWithTheBrokerGone_Unsubscribes()
    {
        using var broker = EmbeddedBroker.Start();
        broker.GoOffline();
        using var source = new Subject<int>();
        using var cancel = new CancellationTokenSource();
        var writing = new KafkaTopic(broker.BootstrapServers, "out").WriteJsonAsync(source, cancellation: cancel.Token);
        source.OnNext(1);

        await cancel.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => writing);
        Assert.False(source.HasObservers);
    }

    [Fact]
    public void RecordsDeletedBeforeTheyAreRead_EndTheSequenceWithAnError()
    {
        using var rig = new Rig(faults: true);
        var seen = new ConcurrentQueue<object>();
        rig.Produce([[1]], partition: 0);
        var topic = new KafkaTopic(rig.Address, rig.Input);
        using var subscription = topic.Read(fromBeginning: true).Subscribe(seen.Enqueue, seen.Enqueue);
        Wait.Until(() => seen.Count == 1, "the first record");

        rig.Broker.Fail(Kafka.Broker.BrokerRequest.Fetch, ErrorCode.RequestTimedOut, times: 10);
        rig.Produce([[2], [3]], partition: 0);
        rig.Broker.DeleteRecords(rig.Input, 0, before: 3);

        Wait.Until(() => seen.Count > 1, "the error");
        Assert.Contains("Records were lost", Assert.IsType<KafkaException>(seen.ElementAt(1)).Message);
    }

    [Theory]
    [InlineData("", "events")]
    [InlineData("127.0.0.1:1", "")]
    [InlineData("127.0.0.1:1", "two words")]
    public void WrongArgument_IsRefusedAtOnce(string servers, string name) =>
        Assert.Throws<ArgumentException>(() => new KafkaTopic(servers, name));
}
