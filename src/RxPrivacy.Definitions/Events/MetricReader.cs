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
    private const int RememberedKeys = 1 << 15;

    private readonly FieldSet _fields;
    private readonly ItemHasher _hasher;
    private readonly ConditionTest[] _where;
    private readonly Field? _value;
    private readonly Field? _key;
    private readonly KeyTable? _listed;

    // Saves making a string for a key met lately. A miss costs time and changes nothing else.
    private readonly string?[]? _recentKeys;

    public MetricReader(MetricDefinition metric, string path, FieldSet fields, ItemHasher hasher)
    {
        (Metric, _fields, _hasher) = (metric, fields, hasher);
        _where = [.. metric.Where.Select((condition, i) => new ConditionTest(condition, fields.Named(condition.Field, $"{path}.where[{i}].field"), fields))];
        _value = metric.ValueField is { } value ? fields.Named(value, $"{path}.value") : null;
        _key = metric.KeyField is { } key && !metric.Spec.CountsUsers ? fields.Named(key, $"{path}.key") : null;
        foreach (var (index, listed) in metric.Keys.Index())
            Condition.RequireComparable(listed, $"{path}.keys[{index}]");

        _listed = metric.Keys.Count > 0 ? new(metric.Keys) : null;
        _recentKeys = metric.Spec is { Kind: MetricKind.Histogram, KeyCount: null } ? new string?[RememberedKeys] : null;
    }

    public MetricDefinition Metric { get; }

    /// <summary>Whether any event has passed the conditions.</summary>
    public bool AnyPassed { get; private set; }

    /// <summary>Whether any event has taken part.</summary>
    public bool AnyTaken { get; private set; }

    public void Read(ref Contribution offer)
    {
        offer = default;
        foreach (var condition in _where)
        {
            if (!condition.Holds())
                return;
        }

        AnyPassed = true;
        if ((_key is null || ReadKey(_key, ref offer)) && (_value is null || _fields.TryNumber(_value, out offer.Value)))
            AnyTaken = offer.Present = true;
        else
            offer = default;
    }

    private bool ReadKey(Field field, ref Contribution offer)
    {
        if (_listed is null && _recentKeys is null)
            return field.TryId(_hasher, out offer.Item) || _fields.Fault(field, field.Absence);

        var key = field.Key;
        if (key.IsEmpty)
            return _fields.Fault(field, field.Absence);

        if (_listed is not null)
            return (offer.Bin = _listed.IndexOf(key)) >= 0 || _fields.Fault(field, RejectionCause.UnlistedKey);
        if (key.Length > Limits.KeyLength && Encoding.UTF8.GetCharCount(key) > Limits.KeyLength)
            return _fields.Fault(field, RejectionCause.KeyTooLong);

        ref var recent = ref _recentKeys![KeyTable.Hash(key) & (RememberedKeys - 1)];
        if (recent is null || !Spells(key, recent))
            recent = Encoding.UTF8.GetString(key);

        offer.Payload = recent;
        return true;
    }

    private static bool Spells(ReadOnlySpan<byte> key, string text) => key.Length == text.Length
        ? Ascii.Equals(key, text)
        : SpellsBeyondAscii(key, text);

    private static bool SpellsBeyondAscii(ReadOnlySpan<byte> key, string text)
    {
        Span<byte> bytes = stackalloc byte[key.Length];
        return Encoding.UTF8.TryGetBytes(text, bytes, out var length) && key.SequenceEqual(bytes[..length]);
    }
}
