using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Names;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Readers;

/// <summary>Rows that are JSON objects. A subclass finds where each one starts and ends.</summary>
internal abstract class JsonRowReader(TextSource text, FieldSet fields) : IRowReader
{
    private readonly JsonFields _json = new(PathNode.Of(fields.All.Select(field => (field.Name, field))));

    public long Line { get; protected set; }

    public NumberStyle NumberStyle => NumberStyle.Json;

    /// <summary>The keys of the first objects.</summary>
    public JsonNames Names { get; } = new();

    protected TextSource Text => text;

    protected IReadOnlyList<Field> Fields => fields.All;

    public abstract bool Read(out RejectionCause? fault);

    public void OnPassedOver(RejectionCause cause)
    {
        // An object without a time or a user says nothing about the file.
    }

    public IEnumerable<string> Hints()
    {
        if (Names.IsEmpty)
            return [];

        var present = Names.All.Select(PathNode.Fold).ToHashSet();
        var shown = Names.Shown.ToList();
        var lacking = fields.All.Where(field => !present.Contains(PathNode.Fold(field.Name)));
        return lacking.Select(field => $"The first events in {text.Name} have {FieldWords.ExplainLack(field, shown)}");
    }

    /// <summary>Fills the pipeline's fields from one row. Returns why the row is no event, or null.</summary>
    protected RejectionCause? Fill(ReadOnlySpan<byte> row)
    {
        if (row.Length > InputLimits.RecordBytes)
            return RejectionCause.TooLarge;

        fields.Clear();
        row = TextEncodings.RepairJson(row);
        var fault = _json.Read(row);
        if (fault is null && !Names.IsFull)
            Names.Add(row);

        return fault;
    }
}
