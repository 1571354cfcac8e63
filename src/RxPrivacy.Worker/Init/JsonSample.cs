using System.Text;
using System.Text.Json;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Names;
using RxPrivacy.Worker.Files.Readers;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Init;

/// <summary>The fields of a JSON file: those of its objects or, where these are wrappers, those of the events inside.</summary>
internal static class JsonSample
{
    private const int HeadLength = 1 << 20;
    private const int MostLists = 8;

    public static Sample Of(TextSource text, long firstLine, FileFormat format, bool isTrusted)
    {
        var buffered = text.Fill(HeadLength);
        var head = TextEncodings.RepairJson(buffered[..Math.Min(buffered.Length, HeadLength)]).ToArray();
        NonFiniteJson.Blank(head);
        var lists = PathsOfLists(head)
            .Where(path => isTrusted || path.All(FieldWords.IsUsual))
            .Select(path => string.Join('.', path));
        var inner = lists.Distinct()
            .Take(MostLists)
            .Select(path => OfItems(head, path, isTrusted))
            .FirstOrDefault(each => each.HasTimes);
        try
        {
            var keys = FirstKeys(text, firstLine, format);
            var outer = OfKeys(keys, isTrusted);

            // A single object is a wrapper also if it has a time of its own, that of the export.
            return inner is not null && (!outer.HasTimes || keys.Objects == 1) ? inner : outer;
        }
        catch (InputException) when (inner is not null)
        {
            return inner;
        }
    }

    private static Sample OfKeys(JsonNames keys, bool isTrusted) =>
        Sample.From(keys.All, isTrusted ? keys.All : keys.Shown, keys.Shapes);

    private static JsonNames FirstKeys(TextSource text, long firstLine, FileFormat format)
    {
        var noFields = new FieldSet(new());
        JsonRowReader rows = format == FileFormat.JsonLines
            ? new JsonLinesReader(text, firstLine, noFields, QuoteRule.Checked)
            : new JsonValuesReader(text, firstLine, noFields);
        while (!rows.Names.IsFull && rows.Read(out _))
            continue;

        return rows.Names;
    }

    private static Sample OfItems(ReadOnlySpan<byte> json, string path, bool isTrusted)
    {
        var keys = new JsonNames();
        var walk = new RecordWalk(path);
        try
        {
            while (!keys.IsFull
                && walk.Next(json, isLast: false, out var consumed, out var item) is not WalkStop.EndOfText and var stop)
            {
                if (stop == WalkStop.Item)
                    keys.Add(item);

                json = json[consumed..];
            }
        }
        catch (JsonException)
        {
            // The items so far will do.
        }

        return OfKeys(keys, isTrusted) with { Records = path };
    }

    // The names on the way to each list of objects in the first value, as far as that is well-formed.
    private static List<string[]> PathsOfLists(ReadOnlySpan<byte> json)
    {
        List<string[]> paths = [];
        List<(int Depth, string Name)> names = [];
        var reader = new Utf8JsonReader(json, isFinalBlock: false, default);
        try
        {
            for (var last = JsonTokenType.None; reader.Read(); last = reader.TokenType)
            {
                var depth = reader.CurrentDepth;
                var isName = reader.TokenType == JsonTokenType.PropertyName;
                names.RemoveAll(name => name.Depth > depth || (isName && name.Depth == depth));
                if (isName)
                    names.Add((depth, Encoding.UTF8.GetString(JsonText.Unescaped(ref reader))));
                else if (last == JsonTokenType.StartArray && reader.TokenType == JsonTokenType.StartObject && names.Count > 0)
                    paths.Add([.. names.Select(name => name.Name)]);
            }
        }
        catch (JsonException)
        {
            // The first value has ended, or is malformed from here on.
        }

        return paths;
    }
}
