using RxPrivacy.State;

namespace RxPrivacy.Specs;

/// <summary>
/// The choices that planning made for one metric, as lists of whole numbers. They are saved with its state, so that a
/// restored metric goes on exactly as it began, whatever a later planner or another machine would choose.
/// </summary>
internal sealed class Layouts : IPersistent
{
    // The format of stored state in which the metric began. Format 1 did not say.
    private const string FirstFormat = "format";

    private readonly Dictionary<string, long[]> _chosen = new() { [FirstFormat] = [2] };

    public bool BeganInFormat1 => _chosen[FirstFormat] is [1];

    /// <summary>Whether the state that this run loads for the metric was itself written in format 1.</summary>
    public bool WasSavedInFormat1 { get; private set; }

    /// <summary>The choice that was made under this name. If there is none yet, it is made now and kept.</summary>
    public long[] Get(string name, Func<long[]> choose)
    {
        if (!_chosen.TryGetValue(name, out var layout))
        {
            layout = choose();
            _chosen[name] = layout;
        }

        return layout;
    }

    /// <summary>Likewise for a choice of one number.</summary>
    public long Get(string name, Func<long> choose) => Get(name, () => [choose()])[0];

    public void Persist(Archive archive)
    {
        if (archive.IsLoading)
            _chosen.Clear();

        archive.Map(_chosen, archive.Text, layout => archive.Array(layout ?? []));
        if (archive.IsLoading)
            WasSavedInFormat1 = _chosen.TryAdd(FirstFormat, [1]);
    }
}
