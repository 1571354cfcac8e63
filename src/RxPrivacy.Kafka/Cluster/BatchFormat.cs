using System.Text;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Specs;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Cluster;

/// <summary>What an event carries for one metric, beyond taking part.</summary>
[Flags]
internal enum Carries : byte
{
    Nothing = 0,
    Value = 1,
    Item = 2,
    Key = 4,
}

/// <summary>A batch accounts for every offset in [From, To) of one input partition, with or without an event.</summary>
/// <param name="Topic">The input topic's place among the inputs.</param>
/// <param name="Partition">The input partition.</param>
/// <param name="Generation">The <see cref="Ledger.Claim.Generation"/> that its reader knew before it read these offsets.</param>
/// <param name="From">The first offset.</param>
/// <param name="To">The offset after the last.</param>
internal readonly record struct BatchHeader(int Topic, int Partition, long Generation, long From, long To);

/// <summary>
/// The layout of a batch: a checksum, the header, then the events. An event is its distance from the previous offset,
/// the change in its time, the user's hash under a cap, and for each metric 0 or its bin + 1 with what it carries.
/// Whole numbers are variable-length. The checksum starts from the settings and the form of ids, so only an agreeing
/// reader's batch passes.
/// </summary>
internal sealed class BatchFormat
{
    private const int Version = 2;

    private readonly uint _seed;

    public BatchFormat(PipelineContext context, IdForm idForm)
    {
        var definition = context.Definition;
        var form = idForm == IdForm.AsKey ? "" : $" ids {(int)idForm}";
        _seed = Checksum.Of(Encoding.UTF8.GetBytes($"{Version} {definition.Name} {context.SettingsOfReaders}{form}"));
        HasUser = definition.UserField is not null;

        // Only a cap orders events within a tick. Without one, the tick is all that is sent of a time, unless it goes by the
        // calendar: where such a tick ends is for the releaser to say.
        var sendsTicks = !HasUser && definition.Tick.Unit is null;
        TimeUnit = sendsTicks ? definition.Tick.Length.Ticks : 1;
        TimeOrigin = context.Grid.Start.Ticks % TimeUnit;
        Metrics = [.. definition.MetricSpecs.Select(CarriedFor)];
    }

    public bool HasUser { get; }

    /// <summary>A time is sent as the number of <see cref="TimeUnit"/>s since this. Both are in .NET ticks.</summary>
    public long TimeOrigin { get; }

    public long TimeUnit { get; }

    public Carries[] Metrics { get; }

    public uint ChecksumOf(ReadOnlySpan<byte> headerAndEvents) => Checksum.Of(headerAndEvents, _seed);

    private static Carries CarriedFor(MetricSpec metric)
    {
        var value = metric.Bounds is null ? Carries.Nothing : Carries.Value;
        var hasItem = metric is { Kind: MetricKind.Distinct or MetricKind.FirstSeen, CountsUsers: false };
        var item = hasItem ? Carries.Item : Carries.Nothing;
        var key = metric.Selects ? Carries.Key : Carries.Nothing;
        return value | item | key;
    }
}
