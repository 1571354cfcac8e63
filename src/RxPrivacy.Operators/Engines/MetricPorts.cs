using RxPrivacy.Planning;
using RxPrivacy.Privacy.Aggregation;
using RxPrivacy.Readouts;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Engines;

/// <summary>What stands around one metric of the core: in front, the way to its cells; behind, the way to its release.</summary>
internal sealed class MetricPorts
{
    private readonly Member _member;
    private readonly MetricPlan[] _partPlans;
    private readonly PartMerger? _merger;

    public MetricPorts(Member member)
    {
        _member = member;
        Plan = (MetricPlan)member.Plan;
        _partPlans = [.. member.Parts.Select(part => (MetricPlan)part.Plan)];
        Parts = [.. member.Parts.Select(part => part.Cells)];
        if (_partPlans[0] == Plan)
            return;

        Router = new(Plan.Spec, Parts);
        _merger = new(Plan.Spec, Parts);
    }

    public MetricPlan Plan { get; }

    public IReadOnlyList<MetricPart> Parts { get; }

    /// <inheritdoc cref="Member.SavedParts"/>
    public int SavedParts => _member.SavedParts;

    /// <summary>Null while the metric's lists are as they began.</summary>
    public CellRouter? Router { get; }

    /// <summary>The release of the tick that was closed last. It draws no noise.</summary>
    public MetricRelease Read(long tick)
    {
        return _merger?.Merge([.. Enumerable.Range(0, Parts.Count).Select(OfPart)]) ?? OfPart(0);

        MetricRelease OfPart(int part) => Readout.Of(_partPlans[part], _member.Latest(part, tick));
    }
}
