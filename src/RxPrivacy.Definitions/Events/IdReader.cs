using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Definitions.Events;

/// <summary>Reads one field as a user's id or as a distinct item, and remarks on ids that have been rounded.</summary>
internal sealed class IdReader(Field source, IdHasher hasher, RejectionCounts rejections)
{
    // A spreadsheet keeps so many digits of a number, and writes zeros for the rest.
    private const int DigitsKept = 15;

    // From here on a double cannot hold every whole number.
    private const double LeastInexact = 1L << 53;

    // Sound ids end in so many zeros once in a thousand files.
    private const int TellingZeros = 3;

    private readonly Remark _rounded = rejections.Remark(RemarkKind.RoundedId, source.Name);
    private readonly ListWatch _lists = new(source, rejections);

    // Of the long numbers met so far: the zeros past the digits kept, and whether one had anything else there.
    private long _zeros;
    private bool _anyUnrounded;

    public Field Field => source;

    /// <summary>Why <see cref="TryRead"/> was false.</summary>
    public RejectionCause Absence => source.Key.IsEmpty ? source.Absence : RejectionCause.Placeholder;

    public bool TryRead(out ItemId id)
    {
        if (source.TryRecallId(out id))
            return true;

        var key = source.Key;
        if (key.IsEmpty || !hasher.TryHash(key, out id))
            return false;

        source.RememberId(id);
        _lists.Watch();
        if (HasExponent(source.Text) || HasLostDigits(key))
            _rounded.Note();

        return true;
    }

    private static bool HasExponent(ReadOnlySpan<byte> text) => text switch
    {
        // As in 8.41235E+17 or 9E+15.
        [_, .., (byte)'E' or (byte)'e', (byte)'+', _, _] => SizeOf(text) is not null,

        // Java writes 8.41235E17, with all the digits that a double has. Those are enough for a shorter id.
        [_, (byte)'.', .., (byte)'E' or (byte)'e', _, _] => SizeOf(text) >= LeastInexact,
        _ => false,
    };

    private static double? SizeOf(ReadOnlySpan<byte> text) =>
        NumberReader.Read(text, NumberStyle.Point, out var size) == ValueStatus.Read ? size : null;

    private bool HasLostDigits(ReadOnlySpan<byte> key)
    {
        if (key.Length <= DigitsKept || _anyUnrounded || !AsciiText.IsDigits(key))
            return false;

        var rest = key[DigitsKept..];
        _anyUnrounded = rest.ContainsAnyExcept((byte)'0');
        _zeros += rest.Length;
        return !_anyUnrounded && _zeros >= TellingZeros;
    }
}
