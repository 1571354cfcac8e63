using System.Reactive.Concurrency;
using System.Reactive.Linq;
using System.Text.Json;
using Microsoft.Extensions.Configuration;
using RxPrivacy.Definitions.Code;
using RxPrivacy.Definitions.Objects;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Reactive.Clocks;

// The namespace is the operators' own, so that one using directive serves.
namespace RxPrivacy;

/// <summary>
/// A pipeline file with its metrics in C#. The same definition runs under a test's scheduler, over recorded events, and from
/// topic to topic with <c>AddDurablePipeline</c>. Making one touches no data and spends nothing.
/// </summary>
/// <typeparam name="T">The type of the events.</typeparam>
public sealed class PipelineDefinition<T>
{
    /// <summary>Reads and checks the settings, and calls <paramref name="metrics"/> once.</summary>
    /// <param name="settings">A section with all that a pipeline file holds but <c>metrics</c>.</param>
    /// <param name="metrics">
    /// Writes the metrics on the events, with named shares of the pipeline, and subscribes to nothing. Only <c>Where</c> and
    /// <c>Select</c> may stand in front of an operator. Each lambda must look at nothing but its one event. A changed lambda
    /// cannot be detected, so give its metric a new name.
    /// </param>
    /// <param name="json">How JSON becomes an event. Unless given: camel-case names, read in any case.</param>
    /// <exception cref="InvalidOperationException">A setting or a metric is wrong; the message names it.</exception>
    /// <exception cref="PrivacyBudgetException">The shares exceed the budget.</exception>
    public PipelineDefinition(
        IConfiguration settings,
        Func<IObservable<T>, PrivacyPipeline<T>, IEnumerable<IPrivateMetric>> metrics,
        JsonSerializerOptions? json = null)
    {
        ArgumentNullException.ThrowIfNull(settings);
        ArgumentNullException.ThrowIfNull(metrics);
        var parsed = PipelineParser.ParseAllButMetrics(new Setting(settings, ""));
        (Model, Metrics) = MetricsInCode.Declare(parsed, metrics, json ?? JsonObjects.DefaultOptions);
    }

    /// <summary>The metrics, each with its name and the error to expect.</summary>
    public IReadOnlyList<IPrivateMetric> Metrics { get; }

    /// <summary>What a pipeline file is read into, too.</summary>
    internal PipelineDefinition Model { get; }

    /// <summary>
    /// Runs the metrics on live events, with nothing stored. Each tick is released when the scheduler says that its grace is
    /// over. The time and the user are read from the members that the settings name; without <c>input.time</c> an event's time
    /// is its arrival. Without <c>start</c> the first tick is the one in progress.
    /// </summary>
    /// <param name="events">The events.</param>
    /// <param name="scheduler">The clock, such as a <c>TestScheduler</c>.</param>
    /// <param name="unsafeNoise">Seeded or absent noise, for tests. With it the run protects nobody.</param>
    /// <returns>The releases that the output topic would get.</returns>
    public PipelineRun Run(IObservable<T> events, IScheduler scheduler, UnsafeNoise? unsafeNoise = null)
    {
        ArgumentNullException.ThrowIfNull(events);
        ArgumentNullException.ThrowIfNull(scheduler);
        var input = RunInput.OfObjects(Model, events, TickTimer.RequireUsable(scheduler));
        return new(input, RunClock.Live(Model, scheduler), unsafeNoise);
    }

    /// <summary>
    /// Runs the metrics on recorded events, in any order, and then releases every tick from <c>start</c> to <c>end</c>. The
    /// time and the user are read from the members that the settings name.
    /// </summary>
    /// <param name="events">The events.</param>
    /// <param name="unsafeNoise">Seeded or absent noise, for tests. With it the run protects nobody.</param>
    /// <returns>The releases that the output topic would get.</returns>
    public PipelineRun Replay(IEnumerable<T> events, UnsafeNoise? unsafeNoise = null)
    {
        ArgumentNullException.ThrowIfNull(events);
        return new(RunInput.OfObjects(Model, events.ToObservable(), scheduler: null), RunClock.Recorded(Model), unsafeNoise);
    }

    /// <summary>The same for a file of JSON Lines. Each line is read as a topic's record would be.</summary>
    /// <param name="path">The file. If most of its lines are no events, the run fails before it releases anything.</param>
    /// <param name="unsafeNoise">Seeded or absent noise, for tests. With it the run protects nobody.</param>
    /// <returns>The releases that the output topic would get.</returns>
    public PipelineRun ReplayFile(string path, UnsafeNoise? unsafeNoise = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return new(RunInput.OfJsonLines(Model, path), RunClock.Recorded(Model), unsafeNoise);
    }
}
