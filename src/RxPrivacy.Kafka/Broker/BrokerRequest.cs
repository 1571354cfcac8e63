namespace RxPrivacy.Kafka.Broker;

/// <summary>The requests that tests make fail, by their API key in Kafka's protocol.</summary>
internal enum BrokerRequest : short
{
    Produce = 0,
    Fetch = 1,
    ListOffsets = 2,
    OffsetCommit = 8,
    OffsetFetch = 9,
}
