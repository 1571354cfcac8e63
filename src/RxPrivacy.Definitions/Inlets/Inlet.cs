using System.Reactive.Disposables;

namespace RxPrivacy.Definitions.Inlets;

/// <summary>The events that a pipeline's metrics are written on. Nothing flows here until a reader connects a metric.</summary>
internal interface IInlet
{
    /// <summary>Runs a subscription that leads back to this inlet, and gives the way to push one event down it.</summary>
    Action<object> Connect(Action subscribe);
}

/// <inheritdoc/>
internal sealed class Inlet<T> : IInlet, IObservable<T>
{
    private readonly Lock _connecting = new();
    private IObserver<T>? _arrived;

    public Action<object> Connect(Action subscribe)
    {
        lock (_connecting)
        {
            _arrived = null;
            subscribe();
            var observer = _arrived ?? throw new InvalidOperationException("A metric's subscription did not reach its events.");
            return item => observer.OnNext((T)item);
        }
    }

    public IDisposable Subscribe(IObserver<T> observer)
    {
        if (!_connecting.IsHeldByCurrentThread)
        {
            throw new InvalidOperationException(
                "A durable pipeline's events go to its private metrics alone. Return the metrics, and subscribe to nothing.");
        }

        _arrived = observer;
        return Disposable.Empty;
    }
}
