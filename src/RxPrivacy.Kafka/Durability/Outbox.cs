using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using Confluent.Kafka;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.State;

namespace RxPrivacy.Kafka.Durability;

/// <summary>
/// Releases between their noise and the output topic. They are stored as the very bytes to send, and are only ever
/// sent from the store, so one that is sent again cannot differ and one that was not saved cannot leave.
/// </summary>
internal sealed class Outbox(IStateStore store)
{
    private const string Section = "$outbox";
    private const int PageBytes = 1 << 20;

    private readonly ArrayBufferWriter<byte> _page = new();
    private int _pages;

    /// <summary>How much has been added since it was last cleared.</summary>
    public long Bytes { get; private set; }

    /// <summary>Adds a release, inside a write of the store that ends with <see cref="Flush"/>.</summary>
    public void Add(string key, ReadOnlySpan<byte> value)
    {
        Append(Encoding.UTF8.GetBytes(key));
        Append(value);
        if (_page.WrittenCount >= PageBytes)
            Flush();
    }

    /// <summary>Puts what has been added into the store, as one page.</summary>
    public void Flush()
    {
        if (_page.WrittenCount == 0)
            return;

        Span<byte> key = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(key, _pages++);
        store.Put(Section, key, _page.WrittenSpan);
        _page.ResetWrittenCount();
    }

    /// <summary>The stored releases in order, about a megabyte at a time.</summary>
    public IEnumerable<List<Outgoing>> Pages(string topic)
    {
        var to = new TopicPartition(topic, Partition.Any);
        foreach (var (_, page) in store.Read(Section))
        {
            List<Outgoing> records = [];
            var at = 0;
            while (at < page.Length)
            {
                var key = Take(page, ref at);
                var value = Take(page, ref at);
                records.Add(new(to, key, value));
            }

            yield return records;
        }
    }

    public void Clear()
    {
        store.Clear(Section);
        _pages = 0;
        Bytes = 0;
    }

    // A page holds keys and values in turn, each after its length.
    private static byte[] Take(byte[] page, ref int at)
    {
        var length = BinaryPrimitives.ReadInt32LittleEndian(page.AsSpan(at));
        var bytes = page.AsSpan(at + sizeof(int), length).ToArray();
        at += sizeof(int) + length;
        return bytes;
    }

    private void Append(ReadOnlySpan<byte> bytes)
    {
        BinaryPrimitives.WriteInt32LittleEndian(_page.GetSpan(sizeof(int)), bytes.Length);
        _page.Advance(sizeof(int));
        _page.Write(bytes);
        Bytes += bytes.Length;
    }
}
