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

    [Flags]
    private enum Known
    {
        JsonNumber = 1,
        ExactName = 2,
        Number = 4,
        Id = 8,
        DoubtfulName = 16,

        // The first of one bit for each cause that concerns a field.
        Reported = 32,
    }

    public string Name => name;

    public string Setting => setting;

    public NumberStyle Style { get; set; }

    public ReadOnlySpan<byte> Text => _bytes.AsSpan(0, _length);

    /// <summary>The value as an id or a key; empty when there is none.</summary>
    public ReadOnlySpan<byte> Key => KeyText.Canonical(Text, Has(Known.JsonNumber), Style, out _);

    /// <summary>Why the field has no value, or its value no <see cref="Key"/>.</summary>
    public RejectionCause Absence
    {
        get
        {
            KeyText.Canonical(Text, Has(Known.JsonNumber), Style, out var fault);
            return fault ?? (Has(Known.DoubtfulName) ? RejectionCause.CannotNormalize : RejectionCause.MissingField);
        }
    }

    /// <summary>Whether the value came under the very name of the field, and not under one in another case.</summary>
    public bool HasExactName => Has(Known.ExactName);

    public void Clear() => (_length, _known) = (0, 0);

    /// <summary>Notes that the event has a name which may be this field's in another Unicode spelling.</summary>
    public void DoubtName() => _known |= Known.DoubtfulName;

    public void Set(ReadOnlySpan<byte> text, bool isJsonNumber = false, bool hasExactName = true)
    {
        text.CopyTo(Reserve(text.Length));
        Commit(text.Length, isJsonNumber, hasExactName);
    }

    /// <summary>Room for a value, to be followed by <see cref="Commit"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Reserve(int length) => length <= _bytes.Length ? _bytes : _bytes = new byte[Math.Max(length, _bytes.Length * 2)];

    public void Commit(int length, bool isJsonNumber = false, bool hasExactName = true) =>
        (_length, _known) = (length, (isJsonNumber ? Known.JsonNumber : 0) | (hasExactName ? Known.ExactName : 0));

    public ValueStatus Number(out double number)
    {
        if (IsFirst(Known.Number))
            _numberStatus = NumberReader.Read(Text, Has(Known.JsonNumber) ? NumberStyle.Point : Style, out _number);

        number = _number;
        return _numberStatus;
    }

    public bool TryId(ItemHasher hasher, out ItemId id)
    {
        if (!Has(Known.Id) && Key is { IsEmpty: false } key)
            (_id, _known) = (hasher.Hash(key), _known | Known.Id);

        id = _id;
        return Has(Known.Id);
    }

    /// <summary>True once per event and cause, so that a fault is counted once however many metrics meet it.</summary>
    public bool IsFirstReport(RejectionCause cause) => IsFirst((Known)((int)Known.Reported << (cause - RejectionCause.MissingField)));

    private bool Has(Known fact) => (_known & fact) != 0;

    private bool IsFirst(Known fact)
    {
        var first = !Has(fact);
        _known |= fact;
        return first;
    }
}
