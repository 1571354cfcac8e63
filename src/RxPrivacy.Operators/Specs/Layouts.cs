using RxPrivacy.State;

namespace RxPrivacy.Specs;

/// <summary>
/// The choices that planning made for one metric, as lists of whole numbers. They are saved with its state, so that a
/// restored metric goes on exactly as it began, whatever a later planner or another machine would choose.
/// </summary>
internal sealed class Layouts : IPersistent
{
    private readonly Dictionary<string, long[]> _chosen = [];

    public long[] Get(string name, Func<long[]> choose) => _chosen.TryGetValue(name, out var layout) ? layout : _chosen[name] = choose();

    public long Get(string name, Func<long> choose) => Get(name, () => [choose()])[0];

    public void Persist(Archive archive) => archive.Map(_chosen, archive.Text, layout => archive.Array(layout ?? []));
}
