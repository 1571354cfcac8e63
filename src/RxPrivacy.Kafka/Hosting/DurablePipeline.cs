using System.Diagnostics.CodeAnalysis;
using System.Reactive.Linq;
using System.Reactive.Subjects;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Hosting;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Releasing;

namespace RxPrivacy.Kafka;

/// <summary>
/// A pipeline that runs from Kafka topic to topic inside a host, and stays private through any crash. Add one with
/// <c>AddDurablePipeline</c>, and ask the host's services for it to follow its progress. Its latest releases are also the
/// gauges of the meter <c>RxPrivacy.Releases</c>.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A subject holds nothing to release, and a disposed one would fail late subscribers.")]
public sealed class DurablePipeline : IReleaseListener
{
    private readonly PipelineContext _context;
    private readonly PipelineRunner _runner;
    private readonly Subject<PublishedRelease> _releases = new();
    private readonly TaskCompletionSource _completion = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private ReleaseMeter? _meter;

    internal DurablePipeline(PipelineContext context, DurablePipelineOptions options)
    {
        _context = context;
        _runner = new(_context, options);
        Releases = _releases.AsObservable();
    }

    /// <summary>Raised on the pipeline's thread when <see cref="Releases"/> has shown the last release of a tick.</summary>
    internal event Action? TicksPublished;

    /// <summary>Raised on the pipeline's thread when it has lost the state, so that another worker may publish next.</summary>
    internal event Action? TurnLost;

    /// <summary>The pipeline's name.</summary>
    public string Name => Definition.Name;

    /// <summary>
    /// Each release, once the output topic has taken it. Subscribing costs no budget, and shows no earlier release.
    /// </summary>
    /// <remarks>
    /// Observers run on the pipeline's thread: a slow one delays it, and one that throws ends it. After a crash the last
    /// releases may come again, with the same values. The sequence completes when the pipeline ends for any reason;
    /// <see cref="Completion"/> says why.
    /// </remarks>
    public IObservable<PublishedRelease> Releases { get; }

    /// <summary>
    /// Completes when the last tick is published or the host has stopped the pipeline. It fails with a
    /// <see cref="PrivacyBudgetException"/> when the pipeline refuses to go on, with a message that says what can safely
    /// be done.
    /// </summary>
    public Task Completion => _completion.Task;

    /// <summary>For a liveness check: false once the pipeline has failed or hung. Waiting is neither.</summary>
    public bool IsLive => Completion.IsCompletedSuccessfully || (!Completion.IsFaulted && _context.Vitals.IsLive);

    /// <summary>
    /// For a readiness check: true while the pipeline is running, has passed its checks and is not kept waiting.
    /// </summary>
    public bool IsReady =>
        !Completion.IsCompleted
        && _context.Vitals.IsReady
        && !_context.SurveyVitals.IsKeptWaiting
        && !_context.SurveyLogVitals.IsKeptWaiting;

    /// <summary>
    /// True while another process holds the pipeline's state in PostgreSQL, and this one waits to take over. A standby is live
    /// and not ready, reads no input, and shows no <see cref="Releases"/>.
    /// </summary>
    public bool IsStandby => !Completion.IsCompleted && Counters.IsStandby;

    internal PipelineDefinition Definition => _context.Definition;

    internal PipelineRole Role => _context.Role;

    internal PipelineCounters Counters => _context.Counters;

    /// <inheritdoc cref="PipelineRunner.Spent"/>
    internal double Spent => _runner.Spent;

    /// <summary>Starts the pipeline's thread, and returns <see cref="Completion"/>.</summary>
    internal Task RunAsync(CancellationToken stop)
    {
        var thread = new Thread(() => Run(stop)) { IsBackground = true, Name = $"RxPrivacy {Name}" };
        thread.Start();
        return Completion;
    }

    private void Run(CancellationToken stop)
    {
        try
        {
            try
            {
                using (_meter = new())
                    _runner.Run(this, stop);
            }
            finally
            {
                _releases.OnCompleted();
            }

            _completion.SetResult();
        }
        catch (Exception failure)
        {
            _completion.SetException(failure);
        }
    }

    void IReleaseListener.OnRelease(byte[] json)
    {
        var meter = _meter is { IsWatched: true } ? _meter : null;
        if (meter is null && !_releases.HasObservers)
            return;

        var release = PublishedRelease.Parse(json);
        meter?.Add(release);
        _releases.OnNext(release);
    }

    void IReleaseListener.OnWholeTicks()
    {
        _meter?.ShowLatestTick();
        TicksPublished?.Invoke();
    }

    void IReleaseListener.OnTurnLost()
    {
        _meter?.Clear();
        TurnLost?.Invoke();
    }
}
