using System.Runtime.CompilerServices;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.Specs;

namespace RxPrivacy.Readouts;

/// <summary>One released cell.</summary>
/// <param name="Cohort">The counter that measures it.</param>
/// <param name="Place">Its place among that counter's cells.</param>
/// <param name="Index">The place of its listed key; otherwise 0.</param>
/// <param name="Key">The text of its selected key.</param>
internal readonly record struct ReleasedCell(int Cohort, int Place, int Index, string? Key);

/// <summary>
/// The cells that a tick releases, group by group, in the declared or sorted order. A metric without groups has one group, with
/// no name.
/// </summary>
internal abstract class ReleasedCells
{
    // The core hands out the same list until it selects another key.
    private static readonly ConditionalWeakTable<KeyPlace[], ReleasedCells> Known = [];

    public abstract int Groups { get; }

    public int Count => FirstOf(Groups);

    /// <summary>The cells of a metric, given what it has selected if it selects.</summary>
    public static ReleasedCells Of(MetricSpec metric, KeyPlace[]? selected)
    {
        if (selected is not { Length: > 0 })
            return new EvenGroups(metric, selected);

        return Known.GetOrAdd(selected, OfSelected, metric);

        static ReleasedCells OfSelected(KeyPlace[] keys, MetricSpec metric) =>
            metric.SelectsKeys ? new SelectedKeys(metric, keys) : new EvenGroups(metric, keys);
    }

    /// <summary>How many cells come before a group.</summary>
    public abstract int FirstOf(int group);

    public int CountIn(int group) => FirstOf(group + 1) - FirstOf(group);

    /// <summary>The group of the cell that has so many before it.</summary>
    public abstract int GroupOf(int cell);

    public abstract PrivateGroup? NameOf(int group);

    public abstract ReleasedCell At(int group, int index);

    // Groups, listed or selected, that all have the same cells.
    private sealed class EvenGroups(MetricSpec metric, KeyPlace[]? selected) : ReleasedCells
    {
        private readonly int _cellsInGroup = metric.KeyCount ?? 1;
        private readonly PrivateGroup[]? _names = selected?.Select(key => metric.Groups!.Of(CellText.Split(key.Key))).ToArray();

        public override int Groups => selected?.Length ?? metric.Groups?.Count ?? 1;

        public override int FirstOf(int group) => group * _cellsInGroup;

        public override int GroupOf(int cell) => cell / _cellsInGroup;

        public override PrivateGroup? NameOf(int group) => _names is null ? metric.Groups?[group] : _names[group];

        public override ReleasedCell At(int group, int index)
        {
            var cohort = selected?[group].Cohort ?? 0;
            var inCohort = selected?[group].Index ?? group;
            return new(cohort, (inCohort * _cellsInGroup) + index, index, Key: null);
        }
    }

    // A histogram's selected keys. A group is there once one of its keys is.
    private sealed class SelectedKeys : ReleasedCells
    {
        private readonly KeyPlace[] _keys;
        private readonly List<int> _firsts = [];
        private readonly List<PrivateGroup?> _names = [];

        public SelectedKeys(MetricSpec metric, KeyPlace[] selected)
        {
            _keys = metric.Groups is null ? selected : [.. selected];
            if (metric.Groups is { } groups)
                SplitNames(groups);
            else
                Begin(first: 0, name: null);

            _firsts.Add(_keys.Length);
        }

        public override int Groups => _names.Count;

        public override int FirstOf(int group) => _firsts[group];

        public override int GroupOf(int cell)
        {
            var found = _firsts.BinarySearch(cell);
            return found >= 0 ? found : ~found - 1;
        }

        public override PrivateGroup? NameOf(int group) => _names[group];

        public override ReleasedCell At(int group, int index)
        {
            var key = _keys[_firsts[group] + index];
            return new(key.Cohort, key.Index, Index: 0, key.Key);
        }

        private void SplitNames(Grouping groups)
        {
            for (var i = 0; i < _keys.Length; i++)
            {
                var texts = CellText.Split(_keys[i].Key);
                var name = groups.OfCell(texts);
                if (name != _names.LastOrDefault())
                    Begin(i, name);

                _keys[i] = _keys[i] with { Key = texts[^1] };
            }
        }

        private void Begin(int first, PrivateGroup? name)
        {
            _firsts.Add(first);
            _names.Add(name);
        }
    }
}
