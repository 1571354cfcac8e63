using System.Text;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Guards;

namespace RxPrivacy.Definitions.Events;

/// <summary>Reads one field as a histogram's key or as a part of a group. What is wrong with it is counted as a fault.</summary>
internal sealed class KeyReader
{
    private readonly FieldSet _fields;
    private readonly Field _field;
    private readonly RejectionCause _ifUnlisted;
    private readonly ListWatch _lists;

    // It has one of these two, as the values are listed or not.
    private readonly ValueList? _listed;
    private readonly RecentKeys? _recent;

    /// <param name="fields">The pipeline's fields.</param>
    /// <param name="field">The one to read.</param>
    /// <param name="listed">Its public values; none if they are selected privately.</param>
    /// <param name="setting">Their place in the pipeline file.</param>
    /// <param name="ifUnlisted">The fault of any other value.</param>
    public KeyReader(FieldSet fields, Field field, IReadOnlyList<ListedValue> listed, string setting, RejectionCause ifUnlisted)
    {
        _fields = fields;
        _field = field;
        _ifUnlisted = ifUnlisted;
        _lists = new(field, fields.Rejections);
        ListedCount = listed.Count;
        if (listed.Count > 0)
            _listed = new(listed, field, setting, fields.Rejections);
        else
            _recent = new();
    }

    public int ListedCount { get; }

    /// <summary>Gives the place of a listed value, or the text of one that is to be selected.</summary>
    public bool TryRead(out int place, out string? text)
    {
        place = 0;
        text = null;
        if (_listed is not null)
        {
            place = _listed.Find();
            return place >= 0 || _fields.Fault(_field, FaultOf(place));
        }

        var key = _field.Key;
        if (key.IsEmpty || _field.IsNullMarker)
            return _fields.Fault(_field, _field.Absence);

        // A key has no more characters than bytes, so most need no counting.
        if (key.Length > Limits.KeyLength && Encoding.UTF8.GetCharCount(key) > Limits.KeyLength)
            return _fields.Fault(_field, RejectionCause.KeyTooLong);

        _lists.Watch();
        text = _recent!.StringOf(key);
        return true;
    }

    private RejectionCause FaultOf(int place)
    {
        if (place == ValueList.Ambiguous)
            return RejectionCause.AmbiguousNumber;
        if (!_field.HasValue)
            return _field.Absence;

        // A table has no lists, so an export writes one into a cell as text.
        var isList = _field.Text is [(byte)'[', .., (byte)']'] || ListWatch.IsList(_field.Text);
        return isList ? RejectionCause.IsList : _ifUnlisted;
    }
}
