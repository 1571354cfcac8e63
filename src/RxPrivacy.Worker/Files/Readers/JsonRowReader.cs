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
    private readonly JsonFields _json = new(PathNode.OfFields(fields.All));
    private readonly Field? _time = fields.All.Count > 0 ? fields.All[0] : null;

    // The line of the first row that was passed over, and may be a wrapper around the events.
    private long? _firstWrapper;
    private bool _hasListOfObjects;
    private bool _anyTime;

    public long Line { get; protected set; }

    public ValueFormat Format => ValueFormat.Typed;

    /// <summary>The keys of the first objects.</summary>
    public JsonNames Names { get; } = new();

    protected TextSource Text => text;

    protected IReadOnlyList<Field> Fields => fields.All;

    /// <inheritdoc cref="JsonFields.WasPlain"/>
    protected bool WasPlain => _json.WasPlain;

    public abstract bool Read(out RejectionCause? fault);

    public void OnPassedOver(RejectionCause cause)
    {
        var mayBeWrapper = cause is RejectionCause.MissingTime or RejectionCause.TooLarge;
        _anyTime |= cause is RejectionCause.BeforeStart or RejectionCause.AfterEnd or RejectionCause.MissingUser;
        if (mayBeWrapper && _hasListOfObjects)
        {
            _firstWrapper ??= Line;
            fields.Rejections.Remark(RemarkKind.HoldsList).Note();
        }
    }

    public virtual void OnNoEvent()
    {
        if (_firstWrapper is { } line && !_anyTime)
        {
            const string Advice = "If those are the events, set input.records to that list's path. Otherwise check input.time.";
            throw new InputException(text.Name, line, $"no record has a time, and this one holds a list of objects. {Advice}");
        }
    }

    public IEnumerable<string> Hints()
    {
        if (Names.IsEmpty)
            return [];

        var shown = Names.Shown.ToList();
        var lacking = fields.All.Where(field => !Names.Has(field.Name));
        List<string> lacks =
            [.. lacking.Select(field => $"The first events in {text.Name} have {FieldWords.ExplainLack(field, shown)}")];
        if (lacks.Count > 0 && _hasListOfObjects)
            lacks.Add("If a list in each holds the events, set input.records.");
        if (lacking.Any(field => Names.HasObjectAt(field.Name)))
            lacks.Add("A name leads to an object: name a field inside it or, if it is a whole column, export records.");

        var unplaced = fields.All.Where(field => Names.SkipsPosition(field.Name));
        lacks.AddRange(unplaced.Select(field => $"\"{field.Name}\" goes into a list: name one item, as in items[0].price."));
        return lacks;
    }

    /// <summary>Looks for a list of objects in the current row. That bears on messages and refusals alone.</summary>
    protected void NoteIfWrapper(ReadOnlySpan<byte> row) => _hasListOfObjects = JsonText.HasListOfObjects(row);

    /// <summary>Fills the pipeline's fields from one row. Returns why the row is no event, or null.</summary>
    protected RejectionCause? Fill(ReadOnlySpan<byte> row)
    {
        fields.Clear();
        var isTooLarge = row.Length > InputLimits.RecordBytes;
        row = isTooLarge ? row : TextEncodings.RepairJson(row);
        var fault = isTooLarge ? RejectionCause.TooLarge : _json.Read(row);
        if (fault is null && !Names.IsFull)
            Sample(row);

        if (!Names.IsFull || _time is { Text.IsEmpty: true })
            NoteIfWrapper(row);

        return fault;
    }

    // A batch may have a time of its own, and then passes for one event. Only the first rows are searched for one.
    private void Sample(ReadOnlySpan<byte> row)
    {
        Names.Add(row);
        if (_time is { Setting: "input.time", Text.IsEmpty: false } && Names.LastListsItemWith(_time.Name))
            fields.Rejections.Remark(RemarkKind.HoldsTimedList, _time.Name).Note(Line);
    }
}
