using System.Text.Json;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Json;

/// <summary>What a <see cref="RecordWalk"/> has come to.</summary>
internal enum WalkStop
{
    /// <summary>The JSON of one event.</summary>
    Item,

    /// <summary>The end of a top-level value that had nothing at the path.</summary>
    NoList,

    /// <summary>The end of the text that it was given.</summary>
    EndOfText,
}

/// <summary>
/// Finds the events that <c>input.records</c> points to, in a sequence of JSON values that may come piece by piece. They are
/// the items of the list at the path, or the object there. The path goes through every item of a list on its way, unless it
/// names positions. An item is passed whole and unread, so nothing in it bears on where the next one is found.
/// </summary>
internal sealed class RecordWalk
{
    private readonly PathNode _root;
    private readonly bool _namesPositions;

    // The lists and objects that are open and lie on the path. Those off it are only counted.
    private readonly List<Level> _levels = [];
    private int _depthOffPath;

    // Depth is judged item by item, so that a deep item is one bad event.
    private JsonReaderState _state =
        new(new() { AllowMultipleValues = true, AllowTrailingCommas = true, MaxDepth = int.MaxValue });

    // The node of the property whose value comes next.
    private PathNode? _named;
    private bool _hasFoundList;

    // Where the path has gone on into text that holds JSON: the walk through that, and what is left of it.
    private RecordWalk? _inner;
    private ArraySegment<byte> _innerText;

    /// <param name="path">The setting. The path <c>$</c> is the value itself.</param>
    public RecordWalk(string path)
    {
        var startsAtRoot = path == "$" || path.StartsWith("$.", StringComparison.Ordinal);
        var below = startsAtRoot ? path.TrimStart('$').TrimStart('.') : path;
        _root = PathNode.Of([(below, new Field(path, "input.records"))]);
        _namesPositions = new FieldPath(below).Names.Any(name => name.All(char.IsAsciiDigit));
    }

    private RecordWalk(PathNode root, bool namesPositions)
    {
        _root = root;
        _namesPositions = namesPositions;
    }

    /// <summary>A walk along the same path, from the start of another text.</summary>
    public RecordWalk Anew() => new(_root, _namesPositions);

    /// <summary>Goes on to the next stop.</summary>
    /// <param name="json">The text from the first byte that has not been consumed.</param>
    /// <param name="isLast">Whether no more will follow.</param>
    /// <param name="consumed">The bytes that the next call must not be given again. It is set also before a throw.</param>
    /// <param name="item">The event, if the stop is one.</param>
    /// <exception cref="JsonException">The text is malformed or cut short.</exception>
    public WalkStop Next(ReadOnlySpan<byte> json, bool isLast, out int consumed, out ReadOnlySpan<byte> item)
    {
        consumed = 0;
        if (NextInText(out item))
            return WalkStop.Item;

        var reader = new Utf8JsonReader(json, isLast, _state);
        while (reader.Read())
        {
            var start = (int)reader.TokenStartIndex;
            var isOnPath = IsValue(reader.TokenType) && _depthOffPath == 0;
            var node = isOnPath ? NodeOfValue() : null;
            var isLoneObject = node?.Field is not null && reader.TokenType == JsonTokenType.StartObject;
            var isItem = isOnPath && (isLoneObject || _levels is [.., { HoldsEvents: true }]);
            if (isItem && !reader.TrySkip())
                break;

            consumed = (int)reader.BytesConsumed;
            _state = reader.CurrentState;
            item = json[start..consumed];
            if (isOnPath && _levels is [.., var level])
                level.Position++;
            if (!isItem)
                Follow(ref reader, node);

            var isEvent = isItem || NextInText(out item);
            _hasFoundList |= isEvent;
            var lacksList = _levels.Count + _depthOffPath == 0 && EndTopLevelValue();
            if (isEvent || lacksList)
                return isEvent ? WalkStop.Item : WalkStop.NoList;
        }

        return WalkStop.EndOfText;
    }

    private static bool IsValue(JsonTokenType token) =>
        token is not (JsonTokenType.PropertyName or JsonTokenType.EndObject or JsonTokenType.EndArray);

    private PathNode? NodeOfValue()
    {
        if (_levels is not [.., var level])
            return _root;
        if (!level.IsList)
            return _named;

        return _namesPositions ? level.Node.Find(level.Position) : level.Node;
    }

    private void Follow(ref Utf8JsonReader reader, PathNode? node)
    {
        switch (reader.TokenType)
        {
            case JsonTokenType.PropertyName when _depthOffPath == 0:
                _named = _levels[^1].Node.Find(JsonText.Unescaped(ref reader), out _);
                break;
            case JsonTokenType.StartObject or JsonTokenType.StartArray:
                Open(node, isList: reader.TokenType == JsonTokenType.StartArray);
                break;
            case JsonTokenType.EndObject or JsonTokenType.EndArray when _depthOffPath > 0:
                _depthOffPath--;
                break;
            case JsonTokenType.EndObject or JsonTokenType.EndArray:
                _levels.RemoveAt(_levels.Count - 1);
                break;
            case JsonTokenType.String when node is not null:
                EnterText(JsonText.Unescaped(ref reader), node);
                break;
        }
    }

    private void Open(PathNode? node, bool isList)
    {
        if (node is null || _levels.Count == InputLimits.Depth)
        {
            _depthOffPath++;
            return;
        }

        _levels.Add(new(node, isList));
        _hasFoundList |= _levels[^1].HoldsEvents;
    }

    private void EnterText(ReadOnlySpan<byte> text, PathNode node)
    {
        if (!JsonText.BeginsNested(text))
            return;

        _innerText = text.ToArray();
        NonFiniteJson.Blank(_innerText);
        _inner = new(node, _namesPositions);
    }

    private bool NextInText(out ReadOnlySpan<byte> item)
    {
        item = [];
        while (_inner is not null)
        {
            var stop = _inner.Next(_innerText, isLast: true, out var consumed, out item);
            _innerText = _innerText[consumed..];
            if (stop == WalkStop.Item)
                return true;
            if (stop == WalkStop.EndOfText)
                _inner = null;
        }

        return false;
    }

    // Returns whether the value had no list.
    private bool EndTopLevelValue()
    {
        var lacksList = !_hasFoundList;
        _hasFoundList = false;
        return lacksList;
    }

    private sealed class Level(PathNode node, bool isList)
    {
        public PathNode Node => node;

        public bool IsList => isList;

        public bool HoldsEvents => isList && node.Field is not null;

        /// <summary>In a list, the position of the item that comes next.</summary>
        public int Position { get; set; }
    }
}
