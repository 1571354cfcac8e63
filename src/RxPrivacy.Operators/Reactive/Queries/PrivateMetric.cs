namespace RxPrivacy;

/// <summary>What every private operator returns: a release for each step, with or without events.</summary>
/// <remarks>
/// <para>Each subscription is a new measurement, and is charged its share before it touches the source. Past the budget it
/// gets a <see cref="PrivacyBudgetException"/>. <c>Publish()</c> shares one measurement among subscribers for free.</para>
/// <para>An event that is bad, or makes a selector throw, is skipped and counted; it does not end the sequence.
/// When the source completes, the ticks that have begun are still released when they are due, and then the sequence completes.
/// When the source fails, the ticks that are due are released and the error follows at once.</para>
/// </remarks>
/// <typeparam name="TRelease">The type of a release.</typeparam>
public sealed class PrivateMetric<TRelease> : IObservable<TRelease>
{
    private readonly IObservable<TRelease> _releases;

    internal PrivateMetric(IObservable<TRelease> releases, Forecast forecast)
    {
        _releases = releases;
        Forecast = forecast;
    }

    /// <summary>The error to expect. Reading it touches no data and spends nothing.</summary>
    public Forecast Forecast { get; }

    /// <inheritdoc/>
    public IDisposable Subscribe(IObserver<TRelease> observer) => _releases.Subscribe(observer);
}
