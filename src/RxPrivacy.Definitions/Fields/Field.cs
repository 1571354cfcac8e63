using System.Runtime.CompilerServices;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Definitions.Fields;

/// <summary>
/// A field that the pipeline names, and its value in the event being read, as valid UTF-8. A format's reader fills it.
/// Its number and its hash are worked out once, for whichever metric asks first.
/// </summary>
/// <param name="name">The field as the pipeline spells it.</param>
/// <param name="setting">The first setting that names it.</param>
internal sealed class Field(string name, string setting)
{
    private byte[] _bytes = new byte[64];
    private int _length;
    private Known _known;
    private ValueStatus _numberStatus;
    private double _number;
    private ItemId _id;

    /// <summary>What is known of the present value. A new value resets all of it at once.</summary>
    [Flags]
    private enum Known
    {
        Nothing = 0,
        JsonNumber = 1,
        ExactName = 2,

        // The number, or the id, has been worked out.
        Number = 4,
        Id = 8,

        DoubtfulName = 16,
        List = 32,
        Object = 64,
        BrokenText = 128,
        RemarkedList = 256,

        // MissingField has been reported. Each later cause of rejection has the next bit.
        FirstReported = 512,
    }

    public string Name => name;

    public string Setting => setting;

    /// <summary>How to read 1,234 or 1.234 when it comes as text.</summary>
    public NumberStyle Style { get; set; }

    /// <summary>The same for the present value. A JSON number has a decimal point under any settings.</summary>
    public NumberStyle StyleOfValue => IsJsonNumber ? NumberStyle.Point : Style;

    /// <inheritdoc cref="ValueFormat.IsUntyped"/>
    public bool IsUntyped { get; set; }

    /// <summary>Watches the numbers that come as text, unless a setting states their decimal mark.</summary>
    public DecimalMarks? Marks { get; set; }

    public bool IsJsonNumber => Has(Known.JsonNumber);

    public ReadOnlySpan<byte> Text => _bytes.AsSpan(0, _length);

    /// <summary>The value as an id or a key; empty when there is none.</summary>
    public ReadOnlySpan<byte> Key => KeyText.Canonical(Text, Has(Known.JsonNumber), Style, out _);

    /// <summary>The value as it is compared with listed ones; empty when there is none.</summary>
    public ReadOnlySpan<byte> Spelling => KeyText.Spelling(Text);

    /// <summary>Whether the value is a table's way of writing null.</summary>
    public bool IsNullMarker => IsUntyped && Markers.IsNull(KeyText.Trim(Text));

    public bool HasValue => !Spelling.IsEmpty && !IsNullMarker;

    /// <summary>Why the field has no value, or its value no <see cref="Key"/>.</summary>
    public RejectionCause Absence
    {
        get
        {
            KeyText.Canonical(Text, Has(Known.JsonNumber), Style, out var fault);
            if (fault is { } cause)
                return cause;
            if (Has(Known.BrokenText))
                return RejectionCause.BrokenText;
            if (IsNested)
                return Has(Known.List) ? RejectionCause.IsList : RejectionCause.IsObject;

            return Has(Known.DoubtfulName) ? RejectionCause.CannotNormalize : RejectionCause.MissingField;
        }
    }

    /// <summary>Whether the event has an object or a list here, which is no value.</summary>
    public bool IsNested => Has(Known.List | Known.Object);

    /// <summary>Whether the value came under the very name of the field, and not under one in another case.</summary>
    public bool HasExactName => Has(Known.ExactName);

    /// <summary>Whether a value found under such a name replaces the present one. The exact name wins over any other.</summary>
    public bool Accepts(bool isExactName) => isExactName || !HasExactName;

    /// <summary>Makes the field missing.</summary>
    public void Clear()
    {
        _length = 0;
        _known = Known.Nothing;
    }

    /// <summary>Notes that the event has a name which may be this field's in another Unicode spelling.</summary>
    public void DoubtName() => _known |= Known.DoubtfulName;

    /// <summary>Notes that the field's path goes into text whose JSON is malformed, and may have had a value.</summary>
    public void NoteBrokenText() => _known |= Known.BrokenText;

    public void NoteNested(bool isList) => _known |= isList ? Known.List : Known.Object;

    public void Set(ReadOnlySpan<byte> text, bool isJsonNumber = false, bool hasExactName = true)
    {
        text.CopyTo(Reserve(text.Length));
        Commit(text.Length, isJsonNumber, hasExactName);
    }

    /// <summary>Room for a value, to be followed by <see cref="Commit"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Reserve(int length)
    {
        if (length > _bytes.Length)
            _bytes = new byte[Math.Max(length, _bytes.Length * 2)];

        return _bytes;
    }

    /// <summary>Makes the first bytes of the room from <see cref="Reserve"/> the value.</summary>
    public void Commit(int length, bool isJsonNumber = false, bool hasExactName = true)
    {
        _length = length;
        _known = isJsonNumber ? Known.JsonNumber : Known.Nothing;
        _known |= hasExactName ? Known.ExactName : Known.Nothing;
    }

    public ValueStatus Number(out double number)
    {
        if (Learn(Known.Number))
        {
            _numberStatus = NumberReader.Read(Text, StyleOfValue, out _number);
            if (_numberStatus == ValueStatus.Read && !IsJsonNumber)
                Marks?.Watch(Text);
        }

        number = _number;
        return _numberStatus;
    }

    /// <summary>The hash of the present value, if it has been worked out.</summary>
    public bool TryRecallId(out ItemId id)
    {
        id = _id;
        return Has(Known.Id);
    }

    public void RememberId(ItemId id)
    {
        _id = id;
        _known |= Known.Id;
    }

    /// <summary>True once per event and cause, so that a fault is counted once however many metrics meet it.</summary>
    public bool IsFirstReport(RejectionCause cause)
    {
        var place = cause - RejectionCause.MissingField;
        return Learn((Known)((int)Known.FirstReported << place));
    }

    /// <summary>The same for the remark that the value is a list written as text.</summary>
    public bool IsFirstRemarkOnList() => Learn(Known.RemarkedList);

    private bool Has(Known fact) => (_known & fact) != 0;

    // Notes a fact, and says whether it is new.
    private bool Learn(Known fact)
    {
        var isNew = !Has(fact);
        _known |= fact;
        return isNew;
    }
}
