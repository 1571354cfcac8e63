using System.Text.Json;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Worker.Files.Checks;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>The items of a JSON array, or objects that span lines, read one at a time. Broken syntax refuses the file.</summary>
internal sealed class JsonValuesReader : JsonRowReader
{
    // A row is tried again after each blanking of the buffer's NaNs. The buffer doubles, so this suffices for the largest row.
    private const int MostAttempts = 64;

    private readonly long _firstLine;
    private readonly JsonComments _comments;

    // Depth is judged row by row, so that a deep row is one bad event.
    private JsonReaderState _state = new(new()
    {
        AllowMultipleValues = true,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = int.MaxValue,
    });

    // The line at which the text stands.
    private long _nextLine;
    private long _topLevelValues;
    private bool _beginsWithArray;

    public JsonValuesReader(TextSource text, long firstLine, FieldSet fields)
        : base(text, fields)
    {
        _firstLine = firstLine;
        _nextLine = firstLine;
        _comments = new([.. fields.All.Select(field => field.Name)]);
    }

    public override bool Read(out RejectionCause? fault)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                var row = NextRow();
                fault = row.IsEmpty ? null : Fill(row);
                return !row.IsEmpty;
            }
            catch (JsonException error)
            {
                if (attempt > MostAttempts || !BlankNonFinite())
                {
                    const string Problem = "the JSON is malformed or cut short, so the rows after this one cannot be told apart.";
                    throw new InputException(Text.Name, _firstLine + error.LineNumber.GetValueOrDefault(), Problem);
                }
            }
        }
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

    // Empty at the end of the text.
    private ReadOnlySpan<byte> NextRow()
    {
        while (true)
        {
            ReadOnlySpan<byte> json = Text.Buffered;
            var reader = new Utf8JsonReader(json, Text.IsAtEnd, _state);
            var hasToken = reader.Read();
            var token = reader.TokenType;
            var start = (int)reader.TokenStartIndex;
            var isTopLevel = reader.CurrentDepth == 0;
            var isOuterBracket = isTopLevel && token is JsonTokenType.StartArray or JsonTokenType.EndArray;
            var isWhole = hasToken && (isOuterBracket || reader.TrySkip());
            if (isWhole)
            {
                var end = (int)reader.BytesConsumed;
                RefuseHiddenEvents(json[..end]);
                Line = _nextLine + json[..start].Count((byte)'\n');
                _nextLine = Line + json[start..end].Count((byte)'\n');
                if (isTopLevel && token != JsonTokenType.EndArray)
                    RefuseOtherFormat(token, json[start..end]);

                _state = reader.CurrentState;
                Text.Consume(end);
                if (!isOuterBracket)
                    return json[start..end];
            }
            else if (Text.IsAtEnd)
            {
                RefuseHiddenEvents(json);
                return [];
            }
            else
            {
                ReadMore();
            }
        }
    }

    // Doubling keeps the work on a long value in proportion to its length.
    private void ReadMore()
    {
        var buffered = Text.Buffered.Length;
        if (buffered > InputLimits.RecordBytes)
        {
            const string Advice = "Events belong in a top-level array, or one to a line.";
            throw new InputException(Text.Name, _nextLine, $"a JSON value is {RejectionCause.TooLarge.Describe()}. {Advice}");
        }

        Text.Fill((2 * buffered) + 1);
    }

    private void RefuseHiddenEvents(ReadOnlySpan<byte> json)
    {
        if (_comments.FindDoubtful(json) is var (place, doubt))
        {
            var line = _nextLine + json[..place].Count((byte)'\n');
            throw new InputException(Text.Name, line, $"{doubt}, and so may be hiding events. Remove the comment.");
        }
    }

    // Among objects, an array is one record that would give many events. And without the first object, a second that is not
    // spread over lines would have the file read as JSON Lines.
    private void RefuseOtherFormat(JsonTokenType token, ReadOnlySpan<byte> value)
    {
        var isArray = token == JsonTokenType.StartArray;
        _topLevelValues++;
        if (_topLevelValues == 1)
            _beginsWithArray = isArray;

        var wouldBeJsonLines = _topLevelValues == 2 && !isArray && !FileFormats.EndsLine(value[1..]);
        if (isArray != _beginsWithArray || wouldBeJsonLines)
        {
            throw new InputException(
                Text.Name,
                Line,
                "the file changes its format here. It must hold arrays, or objects of several lines, or one object to a line.");
        }
    }
}
