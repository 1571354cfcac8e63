using Confluent.Kafka;

namespace RxPrivacy.Kafka.Tests.Broker;

public sealed class EmbeddedBrokerTests
{
    [Fact]
    public void CreatedTopic_HasItsPartitions_AndCannotBeCreatedAgain()
    {
        using var broker = EmbeddedBroker.Start();
        using var admin = new AdminClientBuilder(new AdminClientConfig { BootstrapServers = broker.BootstrapServers }).Build();

        broker.CreateTopic("seven", partitions: 7);

        Assert.Equal(7, admin.GetMetadata("seven", TimeSpan.FromMinutes(1)).Topics[0].Partitions.Count);
        var refusal = Assert.Throws<KafkaException>(() => broker.CreateTopic("seven", 1));
        Assert.Equal(ErrorCode.TopicAlreadyExists, refusal.Error.Code);
    }

    [Fact]
    public void Disposed_RefusesCallsInsteadOfCrashing()
    {
        var broker = EmbeddedBroker.Start();

        broker.Dispose();
        broker.Dispose();

        Assert.Throws<ObjectDisposedException>(broker.GoOffline);
    }
}
