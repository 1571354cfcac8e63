using System.Text.Json;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>Rows that only JSON's own syntax tells apart, read one at a time. Broken syntax refuses the file.</summary>
internal abstract class JsonStreamReader(TextSource text, long firstLine, FieldSet fields) : JsonRowReader(text, fields)
{
    // A row is tried again after each blanking of the buffer's NaNs. The buffer doubles, so this suffices for the largest row.
    private const int MostAttempts = 64;

    private readonly long _firstLine = firstLine;

    /// <summary>The line at which the text stands.</summary>
    protected long NextLine { get; set; } = firstLine;

    public sealed override bool Read(out RejectionCause? fault)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return ReadRow(out fault);
            }
            catch (JsonException error)
            {
                if (attempt > MostAttempts || !BlankNonFinite())
                {
                    const string Problem = "the JSON is malformed or cut short, so the rows after this one cannot be told apart.";
                    var line = Math.Max(NextLine, _firstLine + error.LineNumber.GetValueOrDefault());
                    throw new InputException(Text.Name, line, Problem);
                }
            }
        }
    }

    /// <summary>As <see cref="Read"/>. If it throws, the text stands outside any string, and it may be called again.</summary>
    protected abstract bool ReadRow(out RejectionCause? fault);

    /// <summary>
    /// Makes room for a value that is not whole yet. Doubling keeps the work on it in proportion to its length.
    /// </summary>
    protected void ReadMore()
    {
        var buffered = Text.Buffered.Length;
        if (buffered > InputLimits.RecordBytes)
        {
            const string Advice = "If a list in it holds the events, set input.records to that list's path.";
            throw new InputException(Text.Name, NextLine, $"a JSON value is {RejectionCause.TooLarge.Describe()}. {Advice}");
        }

        Text.Fill((2 * buffered) + 1);
    }

    // NaN and Infinity are not JSON, but some writers give them. Returns whether any was found and made a missing value.
    private bool BlankNonFinite()
    {
        if (NonFiniteJson.Blank(Text.Buffered))
            return true;

        // The end of the buffer may have cut such a word in two, and may do so again. So the buffer doubles, up to a row's limit.
        var buffered = Text.Buffered.Length;
        var doubled = Math.Min(2 * buffered, InputLimits.RecordBytes);
        var wanted = Math.Max(buffered, doubled) + NonFiniteJson.LongestWord;
        return NonFiniteJson.Blank(Text.Fill(wanted));
    }
}
