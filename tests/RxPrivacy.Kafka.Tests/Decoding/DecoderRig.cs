using System.Text;
using Confluent.Kafka;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Kafka.Decoding;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Tests;

namespace RxPrivacy.Kafka.Tests.Decoding;

/// <summary>A decoder for a small pipeline, with its counts.</summary>
internal sealed class DecoderRig : IDisposable
{
    public DecoderRig(string settings) => Decoder = new(SmallPipeline.With(settings), Hasher, Rejections);

    public static ItemHasher Hasher { get; } = new(new byte[ItemHasher.KeyLength]);

    public RejectionCounts Rejections { get; } = new();

    public RecordDecoder Decoder { get; }

    public Contribution[] Offers => Decoder.Event.Contributions;

    /// <summary>The label of each cause that has been counted.</summary>
    public IEnumerable<string> Causes => Rejections.All.Select(rejection => rejection.Cause.Label());

    /// <summary>A decoder with a registry, given as its address or as an object of settings.</summary>
    public static DecoderRig WithRegistry(string settings, string registry)
    {
        var json = registry.StartsWith('{') ? registry : $"'{registry}'";
        return new($"{settings},'kafka':{{'input':'a','output':'b','schemaRegistry':{json}}}");
    }

    /// <summary>JSON written with single quotes, as bytes.</summary>
    public static byte[] Bytes(string json) => Encoding.UTF8.GetBytes(json.Replace('\'', '"'));

    public DecodeResult Decode(string json, byte[] key = null, Headers headers = null) => Decode(Bytes(json), key, headers);

    public DecodeResult Decode(byte[] value, byte[] key = null, Headers headers = null) => Decoder.Decode(value, key, headers, 0);

    /// <summary>Offers a record until the registry has answered.</summary>
    public DecodeResult Settle(byte[] value, byte[] key = null, Headers headers = null, RecordParts present = RecordParts.None)
    {
        var result = DecodeResult.Retry;
        Wait.Until(IsSettled, "the registry");
        return result;

        bool IsSettled()
        {
            result = Decoder.Decode(value, key, headers, 0, present: present);
            return result != DecodeResult.Retry;
        }
    }

    public void Dispose() => Decoder.Dispose();
}
