using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Worker.Files.Csv;

namespace RxPrivacy.Worker.Files.Checks;

/// <summary>Tells whether some text would be an event if the file were read another way. It counts nothing.</summary>
internal sealed class EventProbe
{
    /// <summary>The time of every row where a pipeline names no time field, which only <c>suggest</c> allows.</summary>
    public const long RowTime = 0;

    private readonly EventReader _reader;
    private readonly JsonFields _json;

    // The layout that was last asked about, which is nearly always the next one too.
    private CsvLayout? _layout;
    private (int Column, TextTarget Target)[] _targets = [];

    public EventProbe(PipelineDefinition pipeline)
    {
        // Only the time and the user decide whether a row is an event.
        var withoutMetrics = pipeline with { Metrics = [] };
        _reader = new(withoutMetrics, new ItemHasher(new byte[ItemHasher.KeyLength]), new RejectionCounts());
        _json = new(PathNode.OfFields(_reader.Fields.All));
    }

    public bool ReadsTime => _reader.Pipeline.Input.TimeFields.Count > 0;

    public bool IsEvent(CsvRow row, CsvLayout layout)
    {
        if (layout.HasExtraCells(row))
            return _reader.Reject(RejectionCause.ExtraFields);

        if (layout != _layout)
            _targets = layout.Columns.Bind(_reader.Fields.All);

        _layout = layout;
        layout.Fill(row, _targets);
        return _reader.Read(RowTime);
    }

    /// <summary>Whether the row is an event, or has at least a time: one that is out of range or ambiguous will do.</summary>
    public bool HasTime(CsvRow row, CsvLayout layout) => IsEvent(row, layout) || !IsTimeless(_reader.LastRejection);

    public bool IsJsonEvent(ReadOnlySpan<byte> line)
    {
        _reader.Fields.Clear();
        var fault = _json.Read(TextEncodings.RepairJson(line));
        return fault is null && _reader.Read(RowTime);
    }

    /// <summary>Whether a delimited row that was passed over for this cause may be no row of the table at all.</summary>
    public static bool IsTimeless(RejectionCause cause) =>
        cause is RejectionCause.ExtraFields or RejectionCause.MissingTime or RejectionCause.InvalidTime;
}
