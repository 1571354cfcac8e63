using System.Globalization;
using System.Text;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Json;

/// <summary>
/// The paths of the wanted fields as a tree, so that one pass over an event finds them all. A name may itself hold dots, so
/// besides the name of each step there are names that take several steps at once.
/// </summary>
internal sealed class PathNode
{
    // The most steps that one name takes, unless it takes all that are left.
    private const int LongestShortcut = 8;

    private readonly List<Field> _fieldsBelow = [];
    private Child[] _children = [];

    /// <summary>The field whose path ends here.</summary>
    public Field? Field { get; private set; }

    /// <summary>The fields whose paths go on from here.</summary>
    public IReadOnlyList<Field> FieldsBelow => _fieldsBelow;

    public bool HasChildren => _children.Length > 0;

    /// <summary>The tree of some fields, each under its name.</summary>
    public static PathNode OfFields(IEnumerable<Field> fields) => Of(fields.Select(field => (field.Name, field)));

    /// <summary>The tree of some fields, each under a <see cref="FieldPath"/>. The empty path is the whole value.</summary>
    public static PathNode Of(IEnumerable<(string Path, Field Field)> fields)
    {
        var root = new PathNode();
        foreach (var (path, field) in fields)
            root.Add(new(path), field);

        return root;
    }

    /// <summary>A field's name without regard to case, normal form or the spaces around it.</summary>
    public static string Fold(string name) => Fold(name, out _);

    /// <summary>The child of this very name or, failing that, one that differs as <see cref="Fold(string)"/> allows.</summary>
    public PathNode? Find(ReadOnlySpan<byte> name, out bool isExact)
    {
        isExact = true;
        foreach (ref readonly var child in _children.AsSpan())
        {
            if (child.Name.Length == name.Length && name.SequenceEqual(child.Name))
                return child.Node;
        }

        isExact = false;
        name = KeyText.Trim(name);
        if (!Ascii.IsValid(name))
            return FindBeyondAscii(name);

        foreach (ref readonly var child in _children.AsSpan())
        {
            if (child.Folded.Length == name.Length && Ascii.EqualsIgnoreCase(name, child.Folded))
                return child.Node;
        }

        return null;
    }

    /// <summary>The child for an item of a list, whose name is its position.</summary>
    public PathNode? Find(int position)
    {
        const int MostDigits = 10;
        Span<byte> name = stackalloc byte[MostDigits];
        position.TryFormat(name, out var length, provider: CultureInfo.InvariantCulture);
        return Find(name[..length], out _);
    }

    private static string Fold(string name, out bool needsIcu)
    {
        var canonical = KeyText.Canonical(name, out var fault);
        needsIcu = fault == RejectionCause.CannotNormalize;
        return canonical.ToUpperInvariant();
    }

    private PathNode? FindBeyondAscii(ReadOnlySpan<byte> name)
    {
        var folded = Fold(Encoding.UTF8.GetString(name), out var needsIcu);
        foreach (var child in _children)
        {
            if (folded == child.Folded)
                return child.Node;
        }

        // Without ICU, two names that differ here may yet be one. That matters only if the field then stays empty.
        foreach (var child in _children)
        {
            if ((needsIcu || child.NeedsIcu) && !Ascii.IsValid(child.Name))
                child.Node._fieldsBelow.ForEach(field => field.DoubtName());
        }

        return null;
    }

    private void Add(FieldPath path, Field field)
    {
        List<PathNode> nodes = [this];
        foreach (var name in path.Names)
            nodes.Add(nodes[^1].Link(name, new()));

        nodes[^1].Field = field;
        nodes.ForEach(node => node._fieldsBelow.Add(field));
        for (var from = 0; from < path.Count; from++)
        {
            var nearEnds = Enumerable.Range(from + 1, Math.Min(LongestShortcut, path.Count - from));
            foreach (var to in nearEnds.Append(path.Count))
            {
                foreach (var name in path.Spellings(from..to))
                    nodes[from].Link(name, nodes[to]);
            }
        }
    }

    // Returns the child of that very name, which is the given node unless there has been one.
    private PathNode Link(string name, PathNode node)
    {
        var bytes = Encoding.UTF8.GetBytes(name);
        foreach (var child in _children)
        {
            if (child.Name.AsSpan().SequenceEqual(bytes))
                return child.Node;
        }

        _children = [.. _children, new(bytes, Fold(name, out var needsIcu), needsIcu, node)];
        return node;
    }

    // NeedsIcu says that the name could not be brought to Unicode form C.
    private readonly record struct Child(byte[] Name, string Folded, bool NeedsIcu, PathNode Node);
}
