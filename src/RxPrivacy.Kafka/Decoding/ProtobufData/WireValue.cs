namespace RxPrivacy.Kafka.Decoding.ProtobufData;

/// <summary>
/// One occurrence of a field: the bits of a number, or where in the record its bytes lie. The default is Protobuf's default
/// of every type: zero, false, or empty.
/// </summary>
internal readonly record struct WireValue(ulong Bits, int Start, int Length)
{
    /// <summary>Whether it is a run of bytes. A run follows its tag, and so never starts at 0.</summary>
    public bool IsRun => Start > 0;
}
