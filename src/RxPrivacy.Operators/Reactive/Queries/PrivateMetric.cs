using System.Reactive;
using RxPrivacy.Planning;
using RxPrivacy.Reactive.Subscriptions;
using RxPrivacy.Reactive.Ticks;

namespace RxPrivacy;

/// <summary>A private metric of any kind, as a durable pipeline takes it. Only the operators make these.</summary>
public interface IPrivateMetric
{
    /// <summary>The name of its share.</summary>
    string Name { get; }

    /// <summary>The error to expect. Reading it touches no data and spends nothing.</summary>
    Forecast Forecast { get; }

    internal Query Query { get; }
}

/// <summary>
/// What every private operator returns: a release for each step, with or without events. If its share has groups, each step
/// gives a release for each group.
/// </summary>
/// <remarks>
/// <para>Each subscription is a new measurement, and is charged its share before it touches the source. Past the budget it
/// gets a <see cref="PrivacyBudgetException"/>. <c>Publish()</c> shares one measurement among subscribers for free.</para>
/// <para>An event that is bad, or makes a selector throw, is skipped and counted; it does not end the sequence.
/// When the source completes, the ticks that have begun are still released when they are due, and then the sequence completes.
/// When the source fails, the ticks that are due are released and the error follows at once.</para>
/// <para>The observer is called by one thread at a time, and under no lock.</para>
/// </remarks>
/// <typeparam name="TRelease">The type of a release.</typeparam>
public sealed class PrivateMetric<TRelease> : ObservableBase<TRelease>, IPrivateMetric
{
    private readonly Query _query;
    private readonly Func<IObserver<TRelease>, IDisposable> _subscribe;

    private PrivateMetric(Query query, Func<IObserver<TRelease>, IDisposable> subscribe, Forecast forecast)
    {
        _query = query;
        _subscribe = subscribe;
        Forecast = forecast;
    }

    /// <inheritdoc/>
    public string Name => _query.Spec.Name;

    /// <inheritdoc/>
    public Forecast Forecast { get; }

    Query IPrivateMetric.Query => _query;

    /// <summary>Charges the share, and begins to measure.</summary>
    /// <param name="observer">Is told of each release, or of the refusal.</param>
    /// <returns>The subscription.</returns>
    public new IDisposable Subscribe(IObserver<TRelease> observer) => base.Subscribe(observer);

    /// <summary>Checks and plans a query.</summary>
    internal static PrivateMetric<TRelease> Of<T>(Query<T> query, Func<MetricPlan, ClosedTick, IEnumerable<TRelease>> present)
    {
        ArgumentNullException.ThrowIfNull(query.Source, "source");
        var plan = MetricPlan.Create(query.Pipeline.Spec with { IsStored = query.Account.IsKept }, query.Spec);
        return new(query, observer => query.Subscribe(tick => present(plan, tick), observer), plan.Forecast);
    }

    /// <inheritdoc/>
    /// <remarks>
    /// The base class hands a refusal to the observer. Around any other observable Rx's operators put a catch, which would
    /// swallow the refusal when a subscriber has no handler for errors.
    /// </remarks>
    protected override IDisposable SubscribeCore(IObserver<TRelease> observer) => _subscribe(observer);
}
