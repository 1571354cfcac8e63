using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Fields;

/// <summary>
/// Watches one field's numbers where no setting states the decimal mark. One like 1,234 is then read by the format's habit,
/// and another number may show that the writer has the other habit. That changes no reading: it is only reported.
/// </summary>
/// <param name="name">The field.</param>
/// <param name="style">The format's habit.</param>
/// <param name="rejections">Takes the remarks.</param>
/// <param name="onConflict">Hears of each number once both kinds have been met.</param>
internal sealed class DecimalMarks(string name, NumberStyle style, RejectionCounts rejections, Action onConflict)
{
    private readonly Remark _grouped = rejections.Remark(RemarkKind.GroupedDigits, name);
    private readonly Remark _mixed = rejections.Remark(RemarkKind.MixedMarks, name);
    private readonly byte _habit = style == NumberStyle.Semicolons ? (byte)',' : (byte)'.';
    private bool _anyByHabit;
    private bool _anyAgainstHabit;

    /// <summary>Takes the text of a number that has been read.</summary>
    public void Watch(ReadOnlySpan<byte> text)
    {
        var last = text.LastIndexOfAny((byte)'.', (byte)',');
        if (last < 0)
            return;

        // The commonest number has the usual mark and cents, and says nothing new.
        var isUsualMark = text[last] == _habit;
        if (isUsualMark && text.Length - last <= ".00".Length)
            return;

        NumberReader.Read(text, NumberStyle.Point, out var withPoint);
        NumberReader.Read(text, NumberStyle.Comma, out var withComma);
        var isByHabit = withPoint != withComma;

        // A mark that comes twice groups digits, and so is not the decimal one.
        var groupsDigits = text[..last].Contains(text[last]);
        var isAgainstHabit = !isByHabit && isUsualMark == groupsDigits;
        if (isByHabit && !isUsualMark)
            _grouped.Note();

        _anyByHabit |= isByHabit;
        _anyAgainstHabit |= isAgainstHabit;
        if (_anyByHabit && _anyAgainstHabit && (isByHabit || isAgainstHabit))
        {
            _mixed.Note();
            onConflict();
        }
    }
}
