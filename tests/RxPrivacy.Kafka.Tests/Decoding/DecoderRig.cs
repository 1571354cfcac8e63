using System.Text;
using Confluent.Kafka;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Kafka.Decoding;
using RxPrivacy.Privacy.Bounding;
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

    /// <summary>JSON written with single quotes, as bytes.</summary>
    public static byte[] Bytes(string json) => Encoding.UTF8.GetBytes(json.Replace('\'', '"'));

    public DecodeResult Decode(string json, byte[] key = null, Headers headers = null) => Decode(Bytes(json), key, headers);

    public DecodeResult Decode(byte[] value, byte[] key = null, Headers headers = null) => Decoder.Decode(value, key, headers, 0);

    public void Dispose() => Decoder.Dispose();
}
