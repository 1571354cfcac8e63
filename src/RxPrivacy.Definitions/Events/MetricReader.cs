using System.Text;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Guards;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Events;

/// <summary>Works out what the event being read offers to one metric. It looks at that metric's fields and no others.</summary>
internal sealed class MetricReader
{
    private readonly FieldSet _fields;
    private readonly ItemHasher _hasher;
    private readonly ConditionTest[] _where;
    private readonly Field? _value;
    private readonly Field? _key;

    // A histogram has one of these two, as its keys are listed or not. For any other metric a key is an item to count.
    private readonly KeyTable? _listedKeys;
    private readonly RecentKeys? _unlistedKeys;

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
        _where = new ConditionTest[metric.Where.Count];
        foreach (var (index, condition) in metric.Where.Index())
        {
            var tested = fields.Named(condition.Field, $"{path}.where[{index}].field");
            _where[index] = new(condition, tested, fields);
        }

        if (metric.ValueField is { } value)
            _value = fields.Named(value, $"{path}.value");

        // A count of users takes its items from the event's user.
        if (metric.KeyField is { } key && !metric.Spec.CountsUsers)
            _key = fields.Named(key, $"{path}.key");

        foreach (var (index, listed) in metric.Keys.Index())
            Condition.RequireComparable(listed, $"{path}.keys[{index}]");

        if (metric.Keys.Count > 0)
            _listedKeys = new(metric.Keys);
        else if (metric.Spec.Kind == MetricKind.Histogram)
            _unlistedKeys = new();
    }

    public MetricDefinition Metric { get; }

    /// <summary>Whether any event has passed the conditions.</summary>
    public bool AnyPassed { get; private set; }

    /// <summary>Whether any event has passed them, and had the key and the value that the metric needs.</summary>
    public bool AnyTaken { get; private set; }

    /// <summary>Overwrites the offer. It is empty if the event fails a condition, or lacks a usable key or value.</summary>
    public void Read(ref Contribution offer)
    {
        offer = default;
        foreach (var condition in _where)
        {
            if (!condition.Holds())
                return;
        }

        AnyPassed = true;
        if (!TryKey(ref offer) || !TryValue(ref offer))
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
        if (_listedKeys is not null)
            return TryListedKey(_key, _listedKeys, ref offer);
        if (_unlistedKeys is not null)
            return TryUnlistedKey(_key, _unlistedKeys, ref offer);

        return _key.TryId(_hasher, out offer.Item) || _fields.Fault(_key, _key.Absence);
    }

    private bool TryListedKey(Field field, KeyTable listed, ref Contribution offer)
    {
        var key = field.Key;
        if (key.IsEmpty)
            return _fields.Fault(field, field.Absence);

        offer.Bin = listed.IndexOf(key);
        return offer.Bin >= 0 || _fields.Fault(field, RejectionCause.UnlistedKey);
    }

    private bool TryUnlistedKey(Field field, RecentKeys recent, ref Contribution offer)
    {
        var key = field.Key;
        if (key.IsEmpty)
            return _fields.Fault(field, field.Absence);

        // A key has no more characters than bytes, so most need no counting.
        if (key.Length > Limits.KeyLength && Encoding.UTF8.GetCharCount(key) > Limits.KeyLength)
            return _fields.Fault(field, RejectionCause.KeyTooLong);

        offer.Payload = recent.StringOf(key);
        return true;
    }
}
