using System.Text;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Json;

/// <summary>The paths of the wanted fields as a tree, so that one pass over an event finds them all.</summary>
internal sealed class PathNode
{
    private readonly byte[] _name;
    private readonly string _folded;

    // Whether the name could not be brought to Unicode form C, for want of ICU.
    private readonly bool _needsIcu;
    private PathNode[] _children = [];

    private PathNode(string name)
    {
        _name = Encoding.UTF8.GetBytes(name);
        _folded = Fold(name, out _needsIcu);
    }

    /// <summary>The field whose path ends here.</summary>
    public Field? Field { get; private set; }

    public bool HasChildren => _children.Length > 0;

    /// <summary>The tree of some fields, each under its dotted path. The empty path is the whole value.</summary>
    public static PathNode Of(IEnumerable<(string Path, Field Field)> fields)
    {
        var root = new PathNode("");
        foreach (var (path, field) in fields)
            root.Add(path, field);

        return root;
    }

    /// <summary>A field's name without regard to case, normal form or the spaces around it.</summary>
    public static string Fold(string name) => Fold(name, out _);

    /// <summary>The child of this very name or, failing that, one that differs as <see cref="Fold(string)"/> allows.</summary>
    public PathNode? Find(ReadOnlySpan<byte> name, out bool isExact)
    {
        isExact = true;
        foreach (var child in _children)
        {
            if (child._name.Length == name.Length && name.SequenceEqual(child._name))
                return child;
        }

        isExact = false;
        name = KeyText.Trim(name);
        if (!Ascii.IsValid(name))
            return FindBeyondAscii(name);

        foreach (var child in _children)
        {
            if (child._folded.Length == name.Length && Ascii.EqualsIgnoreCase(name, child._folded))
                return child;
        }

        return null;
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
            if (folded == child._folded)
                return child;
        }

        // Without ICU, two names that differ here may yet be one. That matters only if the field then stays empty.
        foreach (var child in _children)
        {
            if ((needsIcu || child._needsIcu) && !Ascii.IsValid(child._name))
                child.DoubtNames();
        }

        return null;
    }

    private void DoubtNames()
    {
        Field?.DoubtName();
        foreach (var child in _children)
            child.DoubtNames();
    }

    private void Add(string path, Field field)
    {
        var parts = path.Length == 0 ? [] : path.Split('.');
        var node = this;
        for (var i = 0; i < parts.Length; i++)
        {
            // A name may itself hold dots, so what is left of the path is also looked for as one name.
            var restAsOneName = string.Join('.', parts[i..]);
            node.FindOrAdd(restAsOneName).Field = field;
            node = node.FindOrAdd(parts[i]);
        }

        node.Field = field;
    }

    private PathNode FindOrAdd(string name)
    {
        var known = Find(Encoding.UTF8.GetBytes(name), out var isExact);
        if (known is not null && isExact)
            return known;

        _children = [.. _children, new(name)];
        return _children[^1];
    }
}
