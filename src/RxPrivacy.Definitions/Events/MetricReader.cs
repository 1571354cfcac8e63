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
    private readonly ItemHasher _hasher;
    private readonly ConditionTest[] _where;
    private readonly KeyReader[] _groups;
    private readonly Field? _value;

    // A histogram's key is read as text or as a number in bins. For any other metric it is an item to count.
    private readonly Field? _key;
    private readonly KeyReader? _keyText;
    private readonly NumberBins? _bins;

    /// <param name="metric">The metric.</param>
    /// <param name="path">Its place in the pipeline file, such as <c>metrics[2]</c>.</param>
    /// <param name="fields">The pipeline's fields, to which the metric's are added.</param>
    /// <param name="hasher">Hashes the items of a distinct or first-seen count.</param>
    /// <exception cref="SettingException">A listed key has no canonical form.</exception>
    public MetricReader(MetricDefinition metric, string path, FieldSet fields, ItemHasher hasher)
    {
        Metric = metric;
        _fields = fields;
        _hasher = hasher;
        _bins = metric.Bins;
        _where = [.. metric.Where.Select(TestOf)];
        if (metric.ValueField is { } value)
            _value = fields.Named(value, $"{path}.value");

        // A count of users takes its items from the event's user.
        if (metric.KeyField is { } key && !metric.Spec.CountsUsers)
            _key = fields.Named(key, $"{path}.key");

        foreach (var (index, listed) in metric.Keys.Index())
            Condition.RequireComparable(listed, $"{path}.keys[{index}]");

        if (metric.Spec.Kind == MetricKind.Histogram && _bins is null)
            _keyText = new(fields, _key!, metric.Keys, RejectionCause.UnlistedKey);

        _groups = [.. metric.GroupFields.Select(GroupReaderOf)];

        ConditionTest TestOf(Condition condition, int index) =>
            new(condition, fields.Named(condition.Field, $"{path}.where[{index}].field"), fields);

        KeyReader GroupReaderOf(string name, int index)
        {
            var listed = metric.Spec.Groups!.Listed.ElementAtOrDefault(index) ?? [];
            return new(fields, fields.Named(name, $"{path}.by"), listed, RejectionCause.UnlistedGroup);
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
        if (!TryKey(ref offer) || !TryValue(ref offer) || !TryGroup(ref offer))
        {
            offer = default;
            return;
        }

        offer.Present = true;
        AnyTaken = true;
    }

    private bool TryValue(ref Contribution offer) => _value is null || _fields.TryNumber(_value, out offer.Value);

    private bool TryKey(ref Contribution offer)
    {
        if (_key is null)
            return true;

        if (_keyText is not null)
        {
            var isUsable = _keyText.TryRead(out offer.Bin, out var text);
            offer.Payload = text;
            return isUsable;
        }

        if (_bins is null)
            return _key.TryId(_hasher, out offer.Item) || _fields.Fault(_key, _key.Absence);

        if (!_fields.TryNumber(_key, out var number))
            return false;

        offer.Bin = _bins.IndexOf(number);
        return true;
    }

    private bool TryGroup(ref Contribution offer)
    {
        if (_groups.Length == 0)
            return true;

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
