using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Definitions.Events;

/// <summary>A table has no lists, so an export writes one into a cell. This counts those that are taken as one value.</summary>
internal sealed class ListWatch(Field field, RejectionCounts rejections)
{
    private readonly Remark _listAsText = rejections.Remark(RemarkKind.ListAsText, field.Name);

    /// <summary>Whether a text is a list as JSON, Python or PostgreSQL writes one. A word in brackets is none.</summary>
    public static bool IsList(ReadOnlySpan<byte> text) => text switch
    {
        [(byte)'[', .. var items, (byte)']'] => items is [(byte)'"' or (byte)'\'', ..] || items.Contains((byte)','),
        [(byte)'{', .. var items, (byte)'}'] => items.Contains((byte)',') && !items.Contains((byte)':'),
        _ => false,
    };

    /// <summary>Looks at the field's present value. Each event counts once, however many metrics read it.</summary>
    public void Watch()
    {
        if (field.Text is [(byte)'[' or (byte)'{', ..] && IsList(field.Text) && field.IsFirstRemarkOnList())
            _listAsText.Note();
    }
}
