using ParquetSharp;
using ParquetSharp.Schema;

namespace RxPrivacy.Worker.Files.ParquetData;

internal enum NodeKind
{
    Leaf,
    Struct,

    /// <summary>Its one child is the item.</summary>
    List,

    /// <summary>Its children are the key and the value.</summary>
    Map,
}

/// <summary>A part of a Parquet schema as its users think of it, without the groups that only spell a list or a map.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Kind">What it is.</param>
/// <param name="Level">The definition level from which a row has it.</param>
/// <param name="Column">The column of its first leaf.</param>
/// <param name="Children">Its parts.</param>
internal sealed record SchemaNode(string Name, NodeKind Kind, int Level, int Column, IReadOnlyList<SchemaNode> Children)
{
    /// <summary>The paths of the leaves below it, through the first item of each list. The keys of a map are data.</summary>
    public IEnumerable<string> Paths => Children.SelectMany(child => child.PathsAs(child.Name));

    public static SchemaNode RootOf(SchemaDescriptor schema) => new Builder().Bare(schema.GroupNode, level: 0);

    private IEnumerable<string> PathsAs(string path) => Kind switch
    {
        NodeKind.Struct => Children.SelectMany(child => child.PathsAs($"{path}.{child.Name}")),
        NodeKind.List => Children[0].PathsAs($"{path}[0]"),
        _ => [path],
    };

    // Columns are numbered in the order in which their leaves are met.
    private sealed class Builder
    {
        private int _nextColumn;

        // A node whose own repetition has been accounted for in the level.
        public SchemaNode Bare(Node node, int level)
        {
            var column = _nextColumn;
            if (node is not GroupNode group)
                return new(node.Name, NodeKind.Leaf, level, _nextColumn++, []);

            using var type = node.LogicalType;
            var (kind, children) = (type.Type, group.Fields) switch
            {
                (LogicalTypeEnum.List, [{ Repetition: Repetition.Repeated } repeated]) =>
                    (NodeKind.List, [ItemOf(node, repeated, level + 1)]),
                (LogicalTypeEnum.Map, [GroupNode { Repetition: Repetition.Repeated, Fields: [_, _] pair }]) =>
                    (NodeKind.Map, Members(pair, level + 1)),
                (_, var members) => (NodeKind.Struct, Members(members, level)),
            };
            return new(node.Name, kind, level, column, children);
        }

        private SchemaNode[] Members(Node[] nodes, int level) => [.. nodes.Select(node => Member(node, level))];

        private SchemaNode Member(Node node, int level) => node.Repetition switch
        {
            Repetition.Repeated => new(node.Name, NodeKind.List, level, _nextColumn, [Bare(node, level + 1)]),
            Repetition.Optional => Bare(node, level + 1),
            _ => Bare(node, level),
        };

        // A list has a repeated group around its item. In the older spellings, what is repeated is itself the item.
        private SchemaNode ItemOf(Node list, Node repeated, int level)
        {
            var isNamedAsItem = repeated.Name == "array" || repeated.Name == $"{list.Name}_tuple";
            return !isNamedAsItem && repeated is GroupNode { Fields: [{ Repetition: not Repetition.Repeated } item] }
                ? Member(item, level)
                : Bare(repeated, level);
        }
    }
}
