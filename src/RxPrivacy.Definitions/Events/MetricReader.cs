using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Events;

/// <summary>Works out what the event being read offers to one metric. It looks at that metric's fields and no others.</summary>
internal sealed class MetricReader
{
    private readonly FieldSet _fields;
    private readonly ConditionTest[] _where;
    private readonly KeyReader[] _groups;
    private readonly Field? _value;
    private readonly BoundsWatch _bounds;

    // A histogram's key is read as text or as a number in bins. For any other metric it is an item to count.
    private readonly Field? _key;
    private readonly KeyReader? _keyText;
    private readonly NumberBins? _bins;
    private readonly IdReader? _item;

    /// <param name="metric">The metric.</param>
    /// <param name="path">Its place in the pipeline file, such as <c>metrics[2]</c>.</param>
    /// <param name="fields">The pipeline's fields, to which the metric's are added.</param>
    /// <param name="hasher">Hashes the items of a distinct or first-seen count.</param>
    public MetricReader(MetricDefinition metric, string path, FieldSet fields, IdHasher hasher)
    {
        Metric = metric;
        _fields = fields;
        _bins = metric.Bins;
        _bounds = new(metric.Spec, metric.ValueField ?? "", fields.Rejections);
        _where = [.. metric.Where.Select((condition, index) => new ConditionTest(condition, $"{path}.where[{index}]", fields))];
        if (metric.ValueField is { } value)
            _value = fields.Named(value, $"{path}.value");

        // A count of users takes its items from the event's user.
        if (metric.KeyField is { } key && !metric.Spec.CountsUsers)
            _key = fields.Named(key, $"{path}.key");

        if (metric.Spec.Kind == MetricKind.Histogram && _bins is null)
            _keyText = new(fields, _key!, metric.ListedKeys, $"{path}.keys", RejectionCause.UnlistedKey);
        else if (_key is not null && _bins is null)
            _item = new(_key, hasher, fields.Rejections);

        _groups = [.. metric.GroupFields.Select(GroupReaderOf)];

        KeyReader GroupReaderOf(string name, int index)
        {
            var listed = metric.ListedGroups.ElementAtOrDefault(index) ?? [];
            return new(fields, fields.Named(name, $"{path}.by"), listed, $"{path}.groups", RejectionCause.UnlistedGroup);
        }
    }

    public MetricDefinition Metric { get; }

    /// <summary>Whether any event has passed the conditions.</summary>
    public bool AnyPassed { get; private set; }

    /// <summary>Whether any event has passed them, and had the group, the key and the value that the metric needs.</summary>
    public bool AnyTaken { get; private set; }

    /// <summary>Overwrites the offer. It is empty if the event fails a condition, or lacks a field that is needed.</summary>
    public void Read(ref Contribution offer)
    {
        offer = default;
        foreach (var condition in _where)
        {
            if (!condition.Holds())
                return;
        }

        AnyPassed = true;
        if (!TryRead(ref offer))
        {
            offer = default;
            return;
        }

        _bounds.Watch(offer.Value);
        offer.Present = true;
        AnyTaken = true;
    }

    private bool TryRead(ref Contribution offer) =>
        (_key is null || TryKey(_key, ref offer))
        && (_value is null || _fields.TryNumber(_value, out offer.Value))
        && (_groups.Length == 0 || TryGroup(ref offer));

    private bool TryKey(Field key, ref Contribution offer)
    {
        if (_keyText is not null)
        {
            var isUsable = _keyText.TryRead(out offer.Bin, out var text);
            offer.Payload = text;
            return isUsable;
        }

        if (_item is not null)
            return _item.TryRead(out offer.Item) || _fields.Fault(key, _item.Absence);

        if (!_fields.TryNumber(key, out var number))
            return false;

        offer.Bin = _bins!.IndexOf(number);
        return true;
    }

    private bool TryGroup(ref Contribution offer)
    {
        var place = 0;
        string? name = null;
        foreach (var field in _groups)
        {
            if (!field.TryRead(out var value, out var text))
                return false;

            place = (place * field.ListedCount) + value;
            name = text is null ? null : CellText.Append(name, text);
        }

        GroupPlacement.Into(Metric.Spec, place, name, ref offer);
        return true;
    }
}
