using System.Text.Unicode;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Json;

/// <summary>Takes the JSON of one record.</summary>
internal interface IJsonTarget
{
    /// <summary>Whether a record is several events, so that the checks of one event are not for it.</summary>
    bool HoldsManyEvents => false;

    /// <summary>Reads JSON, and returns why it is of no use, or null. That of a single event is valid UTF-8.</summary>
    RejectionCause? Read(ReadOnlySpan<byte> json);
}

internal static class JsonTargetExtensions
{
    /// <summary>Reads a record's bytes, whatever they are, and returns why they are of no use, or null.</summary>
    public static RejectionCause? ReadRecord(this IJsonTarget target, ReadOnlySpan<byte> record)
    {
        if (!Utf8.IsValid(record) && !target.HoldsManyEvents)
            return RejectionCause.InvalidUtf8;

        return target.Read(TextEncodings.WithoutByteOrderMark(record));
    }

    /// <summary>The same for one event of a <see cref="RecordBatch"/>.</summary>
    public static RejectionCause? ReadItem(this IJsonTarget target, ReadOnlySpan<byte> item) =>
        item.Length > InputLimits.RecordBytes ? RejectionCause.TooLarge : target.ReadRecord(item);
}
