using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;

namespace RxPrivacy.Kafka.Tests.Decoding;

/// <summary>An event for <see cref="RecordDecoderTests.Shop"/> in Protobuf, written by Google's library.</summary>
internal static class ProtobufSale
{
    public const byte Id = 21;
    public const string OrderFile = "shop/order.proto";

    public const string OrderSchema = """
        syntax = "proto3";
        package shop.orders;
        import "confluent/meta.proto";
        import "confluent/type/decimal.proto";
        message Order {
          confluent.type.Decimal total = 1 [(confluent.field_meta) = {
            params: [{ key: "precision", value: "9" }, { key: "scale", value: "3" }],
            tags: ["PII"]
          }];
          repeated sint32 steps = 2;
        }
        """;

    public const string Schema = """
        syntax = "proto3";
        package shop;
        import "google/protobuf/timestamp.proto";
        import "google/protobuf/wrappers.proto";
        import "shop/order.proto";
        option java_package = "com.example.shop";
        message Sale {
          google.protobuf.Timestamp t = 1;
          google.protobuf.Int64Value u = 2;
          bool paid = 3;
          orders.Order order = 4;
          Kind k = 5;
          repeated Item items = 6;
          map<string, Item> extras = 7;
          oneof via { string till = 8; Sale earlier = 9; }
          enum Kind { b = 0; a = 1; }
          message Item { string id = 1; }
        }
        """;

    public static DateTime Time { get; } = new(2024, 2, 3, 4, 5, 6, DateTimeKind.Utc);

    public static byte[] Prefix { get; } = [0, 0, 0, 0, Id];

    public static byte[] Message { get; } =
    [
        .. Run(1, Timestamp.FromDateTime(Time).ToByteArray()),
        .. Run(2, new Int64Value { Value = 17850 }.ToByteArray()),
        .. Number(3, 1),
        .. Run(4, [.. Run(1, [.. Run(1, [0xFB, 0x2E]), .. Number(3, 3)]), .. Run(2, [1, 2])]),
        .. Number(5, 1),
        .. Run(6, []),
        .. Run(6, Run(1, "é"u8)),
        .. Run(7, [.. Run(1, "gift"u8), .. Run(2, Run(1, "x"u8))]),
        .. Run(8, "east"u8),
    ];

    public static void Register(LoopbackRegistry registry)
    {
        registry.Register(Id - 1, OrderSchema, "PROTOBUF", subject: OrderFile);
        registry.Register(Id, Schema, "PROTOBUF", refersTo: OrderFile);
    }

    /// <summary>A field that holds text, bytes, a message or packed numbers.</summary>
    public static byte[] Run(int number, ReadOnlySpan<byte> bytes)
    {
        var content = ByteString.CopyFrom(bytes);
        return Field(number, WireFormat.WireType.LengthDelimited, output => output.WriteBytes(content));
    }

    public static byte[] Number(int number, long value) =>
        Field(number, WireFormat.WireType.Varint, output => output.WriteInt64(value));

    private static byte[] Field(int number, WireFormat.WireType type, Action<CodedOutputStream> write)
    {
        using var bytes = new MemoryStream();
        using var output = new CodedOutputStream(bytes);
        output.WriteTag(number, type);
        write(output);
        output.Flush();
        return bytes.ToArray();
    }
}
