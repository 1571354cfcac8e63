using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>
/// The rows of one file, in one format. Blank rows are not rows. A reader promises that one record, of any content and in
/// any place, adds at most one event and changes no other. Where it cannot tell, it refuses the file.
/// </summary>
internal interface IRowReader
{
    /// <summary>The line on which the current row starts or, in a format without lines, its number.</summary>
    long Line { get; }

    /// <summary>What the format says of its values.</summary>
    ValueFormat Format { get; }

    /// <summary>Moves to the next row and fills the pipeline's fields from it. False at the end.</summary>
    /// <param name="fault">Why the row is no event, or null.</param>
    /// <exception cref="InputException">The file is broken in a way that puts other rows in doubt.</exception>
    bool Read(out RejectionCause? fault);

    /// <summary>Hears that the current row is no event, which may show that the file is being misread.</summary>
    /// <exception cref="InputException">It does show that.</exception>
    void OnPassedOver(RejectionCause cause)
    {
    }

    /// <summary>Hears that the file has ended without an event.</summary>
    /// <exception cref="InputException">The reader knows of a setting that would find them.</exception>
    void OnNoEvent()
    {
    }

    /// <summary>
    /// A sentence for each of the pipeline's fields that the rows seem to lack. A header that lacks one is refused.
    /// </summary>
    IEnumerable<string> Hints() => [];
}
