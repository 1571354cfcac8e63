using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files.ParquetData;

/// <summary>One list or map on a path, and the item that the path takes.</summary>
/// <param name="Position">In a list, its position.</param>
/// <param name="Keys">In a map, the column of the keys.</param>
/// <param name="Key">In a map, its key.</param>
internal readonly record struct Turn(int Position, int? Keys = null, string Key = "");

/// <summary>Where a field's path leads in a Parquet schema.</summary>
/// <param name="End">The leaf that it ends at or goes into; or the struct, list or map that it ends at.</param>
/// <param name="Turns">The lists and maps that it goes through, outermost first.</param>
/// <param name="InnerPath">What is left of it at the leaf, for the JSON that a text may hold.</param>
internal sealed record ParquetPath(SchemaNode End, IReadOnlyList<Turn> Turns, string InnerPath = "")
{
    /// <summary>Null if the schema has no such path.</summary>
    public static ParquetPath? Find(SchemaNode root, string name) => Inside(root, new(name), step: 0, turns: []);

    private static ParquetPath? Inside(SchemaNode node, FieldPath path, int step, Turn[] turns)
    {
        if (step == path.Count)
            return new(node, turns);

        return node.Kind switch
        {
            NodeKind.Struct => InStruct(node, path, step, turns),
            NodeKind.Map => InMap(node, path, step, turns),
            NodeKind.List when int.TryParse(path[step], out var position) =>
                Inside(node.Children[0], path, step + 1, [.. turns, new(position)]),
            NodeKind.Leaf => new(node, turns, path.Spellings(step..).First()),
            _ => null,
        };
    }

    // A name may take several steps. The longest goes first, and the very name before one in another case.
    private static ParquetPath? InStruct(SchemaNode node, FieldPath path, int step, Turn[] turns)
    {
        for (var end = path.Count; end > step; end--)
        {
            foreach (var name in path.Spellings(step..end))
            {
                var member = node.Children.FirstOrDefault(each => each.Name == name)
                    ?? node.Children.FirstOrDefault(each => PathNode.Fold(each.Name) == PathNode.Fold(name));
                if (member is not null && Inside(member, path, end, turns) is { } found)
                    return found;
            }
        }

        return null;
    }

    // Where the values have no parts, all that is left of the path is the key.
    private static ParquetPath? InMap(SchemaNode map, FieldPath path, int step, Turn[] turns)
    {
        var value = map.Children[1];
        var end = value.Kind == NodeKind.Leaf ? path.Count : step + 1;
        var key = path.Spellings(step..end).First();
        return Inside(value, path, end, [.. turns, new(Position: 0, Keys: map.Column, key)]);
    }
}
