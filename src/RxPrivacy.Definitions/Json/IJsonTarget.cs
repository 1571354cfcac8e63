using System.Text.Unicode;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Definitions.Json;

/// <summary>Takes the JSON of one event.</summary>
internal interface IJsonTarget
{
    /// <summary>Reads valid UTF-8, and returns why it is not an event, or null.</summary>
    RejectionCause? Read(ReadOnlySpan<byte> json);
}

internal static class JsonTargetExtensions
{
    /// <summary>Reads a record's bytes, whatever they are, and returns why they are not an event, or null.</summary>
    public static RejectionCause? ReadRecord(this IJsonTarget target, ReadOnlySpan<byte> record)
    {
        if (!Utf8.IsValid(record))
            return RejectionCause.InvalidUtf8;

        var withoutByteOrderMark = record is [0xEF, 0xBB, 0xBF, .. var rest] ? rest : record;
        return target.Read(withoutByteOrderMark);
    }
}
