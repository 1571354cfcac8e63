using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>The items of the lists that <c>input.records</c> points to, in one wrapper of any size or in many.</summary>
internal sealed class JsonRecordsReader(TextSource text, long firstLine, FieldSet fields, string path)
    : JsonStreamReader(text, firstLine, fields)
{
    private readonly RecordWalk _walk = new(path);
    private bool _anyItem;
    private long? _firstWithoutList;

    public override void OnNoEvent()
    {
        if (!_anyItem && _firstWithoutList is { } line)
            throw new InputException(Text.Name, line, $"there is no list of events at \"{path}\", which input.records names.");
    }

    protected override bool ReadRow(out RejectionCause? fault)
    {
        fault = null;
        while (true)
        {
            switch (Advance(out var item))
            {
                case WalkStop.Item:
                    _anyItem = true;
                    Line = NextLine - item.Count((byte)'\n');
                    fault = Fill(item);
                    return true;
                case WalkStop.NoList:
                    Line = NextLine;
                    _firstWithoutList ??= Line;
                    fault = RejectionCause.NoList;
                    return true;
                case WalkStop.EndOfText when Text.IsAtEnd:
                    return false;
                default:
                    ReadMore();
                    break;
            }
        }
    }

    private WalkStop Advance(out ReadOnlySpan<byte> item)
    {
        var consumed = 0;
        try
        {
            return _walk.Next(Text.Buffered, Text.IsAtEnd, out consumed, out item);
        }
        finally
        {
            NextLine += Text.Buffered[..consumed].Count((byte)'\n');
            Text.Consume(consumed);
        }
    }
}
