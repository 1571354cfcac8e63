using System.Text.Json;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Worker.Files.Checks;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>The items of a JSON array, or objects that span lines.</summary>
internal sealed class JsonValuesReader(TextSource text, long firstLine, FieldSet fields)
    : JsonStreamReader(text, firstLine, fields)
{
    private readonly JsonComments _comments = new([.. fields.All.Select(field => field.Name)]);

    // Depth is judged row by row, so that a deep row is one bad event.
    private JsonReaderState _state = new(new()
    {
        AllowMultipleValues = true,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = int.MaxValue,
    });

    private long _topLevelValues;
    private bool _beginsWithArray;

    protected override bool ReadRow(out RejectionCause? fault)
    {
        var row = NextRow();
        fault = row.IsEmpty ? null : Fill(row);
        return !row.IsEmpty;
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
                Line = NextLine + json[..start].Count((byte)'\n');
                NextLine = Line + json[start..end].Count((byte)'\n');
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

    private void RefuseHiddenEvents(ReadOnlySpan<byte> json)
    {
        if (_comments.FindDoubtful(json) is var (place, doubt))
        {
            var line = NextLine + json[..place].Count((byte)'\n');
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
