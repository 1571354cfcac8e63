using System.Text.Json;

namespace RxPrivacy.Definitions.Rejections;

/// <summary>
/// Counts one sign of a misread in one field. Like a rejection it is an exact fact about the data, for the operator alone.
/// Nothing that is counted here bears on how any event is read. One thread counts, and any thread may read.
/// </summary>
/// <param name="reading">Knows the file and the line being read.</param>
/// <param name="kind">The sign.</param>
/// <param name="fieldName">The field; empty if the sign is not in one.</param>
/// <param name="setting">The bound or the list that the value was compared with; empty if there is none.</param>
internal sealed class Remark(RejectionCounts reading, RemarkKind kind, string fieldName, string setting)
{
    private long _count;

    public RemarkKind Kind => kind;

    /// <summary>A name for counters and logs, such as <c>above_max</c>.</summary>
    public string Label => JsonNamingPolicy.SnakeCaseLower.ConvertName(kind.ToString());

    public string Field => fieldName;

    public string Setting => setting;

    public string Meaning => kind.Describe(fieldName.Length > 0 ? $"\"{fieldName}\"" : "a value", setting);

    public long Count => Volatile.Read(ref _count);

    /// <summary>The file of the first event with this sign, if it came from one.</summary>
    public string? File { get; private set; }

    public long Line { get; private set; }

    /// <summary>Counts the event being read.</summary>
    public void Note() => Note(reading.Line);

    /// <summary>Counts the event on a line of the file being read.</summary>
    public void Note(long line)
    {
        if (_count == 0)
        {
            File = reading.File;
            Line = line;
        }

        Volatile.Write(ref _count, _count + 1);
    }
}
