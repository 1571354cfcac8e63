using System.Reactive;
using System.Reactive.Linq;
using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Code;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Engines;
using RxPrivacy.Kafka;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Reactive.Setup;
using RxPrivacy.Reactive.Subscriptions;
using RxPrivacy.Reactive.Ticks;
using RxPrivacy.State;
using static System.FormattableString;

// The namespace is the operators' own, so that one using directive serves.
namespace RxPrivacy;

/// <summary>
/// One run of a <see cref="PipelineDefinition{T}"/> without Kafka. It spends the pipeline's whole budget, so it can be subscribed
/// to only once. Publishing two runs over the same events spends it twice.
/// </summary>
public sealed class PipelineRun : ObservableBase<PublishedRelease>
{
    private readonly RunInput _input;
    private readonly RunClock _clock;
    private readonly UnsafeNoise? _unsafeNoise;
    private readonly SkipCounts _skips = new();
    private int _subscriptions;

    internal PipelineRun(RunInput input, RunClock clock, UnsafeNoise? unsafeNoise)
    {
        _input = input;
        _clock = clock;
        _unsafeNoise = unsafeNoise;
    }

    /// <summary>
    /// What has been passed over or clamped so far, and which metrics have had no event. Noise hides such mistakes, so look
    /// here. These are exact facts about the data: do not publish them.
    /// </summary>
    public IReadOnlyList<string> Warnings =>
    [
        .. PartTicks.Explain(Pipeline.Grid, Pipeline.Start, Pipeline.End),
        .. _input.Reader.Rejections.All.Select(rejection => Invariant($"Passed over {rejection.Count:N0}: {rejection.Meaning}.")),
        .. _skips.Snapshot().Select(skip => Invariant($"Passed over {skip.Value:N0}: {Describe(skip.Key)}.")),
        .. _input.Reader.Rejections.Remarks.Select(remark => Invariant($"Remarked on {remark.Count:N0}: {remark.Meaning}.")),
        .. _input.Reader.ExplainSilence() is { } silence ? [silence] : Array.Empty<string>(),
    ];

    private PipelineDefinition Pipeline => _input.Reader.Pipeline;

    /// <inheritdoc/>
    protected override IDisposable SubscribeCore(IObserver<PublishedRelease> observer)
    {
        if (Interlocked.Increment(ref _subscriptions) > 1)
        {
            throw new PrivacyBudgetException(
                "This run has spent its budget on an earlier subscription. Publish() shares one among many subscribers.");
        }

        return Observable.Create<ClosedTick>(Measure).SelectMany(ReleasesOf).Subscribe(observer);
    }

    private static string Describe(SkipReason reason) => reason switch
    {
        SkipReason.Late => RejectionCause.Late.Describe(),
        SkipReason.OverCap => "past its user's cap",
        _ => "a time before the first tick, or too far in the future",
    };

    private Subscription<ClosedTick> Measure(IObserver<ClosedTick> observer)
    {
        var (schedule, timeline) = _clock.Begin(_skips);
        var noise = _unsafeNoise?.SourceFor(0) ?? NoiseSource.Secure();
        var spec = Pipeline.Spec with { Timeline = timeline };
        var engine = Pipeline.Planning(() => Engine.Create(spec, Pipeline.MetricSpecs, noise), timeline.Start);
        var shared = new SharedEngine(engine, schedule, _skips, timeline.TickCount ?? long.MaxValue);
        var ticks = new UnkeptTicks(shared, new MemoryStore());
        var subscription = new Subscription<ClosedTick>(shared, ticks, tick => [tick], observer);
        subscription.StartTimer(_clock.Scheduler, hasUnseenTicks: false);
        subscription.Link(_input.Events.Subscribe(_ => Take(), subscription.End, () => subscription.End(error: null)));
        return subscription;

        void Take()
        {
            var latest = _input.Reader.Event;
            shared.Take(latest.Time, latest.User, latest.Contributions);
            if (shared.HasFailed)
                subscription.Deliver();
        }
    }

    private IEnumerable<PublishedRelease> ReleasesOf(ClosedTick tick)
    {
        foreach (var (metric, release) in Pipeline.Metrics.Zip(tick.Releases))
        {
            for (var i = 0; i < release.Count; i++)
            {
                var figure = release[i];
                yield return PublishedRelease.Of(Pipeline.Name, Series.Of(metric, figure), tick.Time, figure);
            }
        }
    }
}
