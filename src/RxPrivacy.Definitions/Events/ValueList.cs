using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Events;

/// <summary>
/// Finds a field's value among listed keys, groups or a condition's values. A listed number takes any spelling of that number,
/// and listed text only that text: version "1.10" is not "1.1". A value that comes close and misses is remarked on.
/// </summary>
internal sealed class ValueList
{
    /// <summary>The place of a value that is not listed.</summary>
    public const int Unlisted = -1;

    /// <summary>The place of a number that is listed in one of its two readings.</summary>
    public const int Ambiguous = -2;

    private readonly Field _field;
    private readonly KeyTable _spellings;
    private readonly bool _listsFlags;
    private readonly CaseMisses _caseMisses;
    private readonly Remark _otherCase;
    private readonly Remark _otherSpelling;
    private readonly Remark _flagForNumber;

    // The listed values that read as numbers, however they were written.
    private readonly Dictionary<decimal, ListedNumber> _numbers = [];
    private bool _areNumbersPlain = true;

    /// <param name="listed">The values.</param>
    /// <param name="field">The field to look up.</param>
    /// <param name="setting">The list's place in the pipeline file.</param>
    /// <param name="rejections">Takes the remarks.</param>
    public ValueList(IReadOnlyList<ListedValue> listed, Field field, string setting, RejectionCounts rejections)
    {
        _field = field;
        byte[][] spellings = [.. listed.Select(value => value.Spelling)];
        _spellings = new(spellings);
        _listsFlags = IsFlag("true"u8) || IsFlag("false"u8);
        _caseMisses = new(spellings);
        _otherCase = rejections.Remark(RemarkKind.OtherCase, field.Name, setting);
        _otherSpelling = rejections.Remark(RemarkKind.OtherSpelling, field.Name, setting);
        _flagForNumber = rejections.Remark(RemarkKind.FlagForNumber, field.Name, setting);
        foreach (var (place, value) in listed.Index())
            AddNumber(place, value.WrittenAs, spellings[place]);

        bool IsFlag(ReadOnlySpan<byte> word) =>
            _spellings.IndexOf(word) is >= 0 and var place && listed[place].WrittenAs != WrittenAs.Text;
    }

    /// <summary>The place in the list of the field's present value, <see cref="Unlisted"/> or <see cref="Ambiguous"/>.</summary>
    public int Find()
    {
        var text = _field.Spelling;
        var place = _spellings.IndexOf(text);
        if (place >= 0 || text.IsEmpty)
            return place;

        if (_listsFlags && NumberReader.FlagOf(text) is { } flag)
            return _spellings.IndexOf(flag ? "true"u8 : "false"u8);
        if (_caseMisses.Has(text))
            _otherCase.Note();

        place = _numbers.Count == 0 ? Unlisted : FindNumber(text);
        return place == Unlisted && _listsFlags ? FindBit(text) : place;
    }

    private static bool IsPlainWhole(ReadOnlySpan<byte> text)
    {
        var digits = text is [(byte)'-', .. var rest] ? rest : text;
        return text is [(byte)'0'] || (digits is [not (byte)'0', ..] && AsciiText.IsDigits(digits));
    }

    private void AddNumber(int place, WrittenAs writtenAs, byte[] spelling)
    {
        if (ExactNumber.Read(spelling, NumberStyle.Point, out var number) != ValueStatus.Read)
            return;

        // Of two spellings of one number, the first takes all others, unless only the second was written as a number.
        var isTaken = _numbers.TryGetValue(number, out var earlier);
        if (!isTaken || (writtenAs == WrittenAs.Number && earlier.WrittenAs != WrittenAs.Number))
            _numbers[number] = new(place, writtenAs, IsPlainWhole(spelling));

        _areNumbersPlain &= IsPlainWhole(spelling);
    }

    // MySQL, SQLite and SQL Server export their booleans as 1 and 0, and a data frame with a gap as 1.0 and 0.0.
    private int FindBit(ReadOnlySpan<byte> text)
    {
        var isNumber = ExactNumber.Read(text, _field.StyleOfValue, out var number) == ValueStatus.Read;
        if (!isNumber || number is not (0 or 1))
            return Unlisted;

        return _spellings.IndexOf(number == 1 ? "true"u8 : "false"u8);
    }

    private int FindNumber(ReadOnlySpan<byte> text)
    {
        // Such a number would have been found by its spelling.
        if (_areNumbersPlain && IsPlainWhole(text))
            return Unlisted;

        var status = ExactNumber.Read(text, _field.StyleOfValue, out var number);
        if (status == ValueStatus.Ambiguous)
            return IsTakenAs(text, NumberStyle.Point) || IsTakenAs(text, NumberStyle.Comma) ? Ambiguous : Unlisted;
        if (status != ValueStatus.Read && IsListedAsBit(text))
            _flagForNumber.Note();
        if (status != ValueStatus.Read || !_numbers.TryGetValue(number, out var listed))
            return Unlisted;
        if (TakesOtherSpellings(listed))
            return listed.Place;

        _otherSpelling.Note();
        return Unlisted;
    }

    private bool IsListedAsBit(ReadOnlySpan<byte> text) =>
        NumberReader.FlagOf(text) is { } flag && _numbers.ContainsKey(flag ? 1 : 0);

    private bool IsTakenAs(ReadOnlySpan<byte> text, NumberStyle style) =>
        ExactNumber.Read(text, style, out var number) == ValueStatus.Read
        && _numbers.TryGetValue(number, out var listed)
        && TakesOtherSpellings(listed);

    private bool TakesOtherSpellings(ListedNumber listed) => listed.WrittenAs switch
    {
        WrittenAs.Number => true,

        // Whether a whole number is sent as 5 or as 5.0 is its serialiser's choice.
        WrittenAs.Text => listed.IsPlainWhole && _field.IsJsonNumber,

        // Where the settings have lost the type, the event's own decides.
        _ => _field.IsJsonNumber || _field.IsUntyped,
    };

    private readonly record struct ListedNumber(int Place, WrittenAs WrittenAs, bool IsPlainWhole);
}
