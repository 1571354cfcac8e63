using RxPrivacy.Definitions.Fields;

namespace RxPrivacy.Definitions.Json;

/// <summary>
/// Gives a field the text of a cell or, where its path goes on past the column, a value of the JSON in that cell.
/// </summary>
internal sealed class TextTarget
{
    private readonly Field _field;
    private readonly JsonFields? _inside;

    /// <param name="field">The field.</param>
    /// <param name="innerPath">What is left of its path after the column's name; empty if nothing is.</param>
    public TextTarget(Field field, string innerPath)
    {
        _field = field;
        _inside = innerPath.Length > 0 ? new(PathNode.Of([(innerPath, field)])) : null;
    }

    public Field Field => _field;

    /// <summary>Takes valid UTF-8.</summary>
    public void Set(ReadOnlySpan<byte> text)
    {
        if (_inside is null)
        {
            _field.Set(text);
            return;
        }

        _field.Clear();
        _inside.ReadText(text);
    }
}
