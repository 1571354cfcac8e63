using Confluent.Kafka;
using RxPrivacy.Kafka.Clients;

namespace RxPrivacy.Kafka.Topics;

/// <summary>Writes one sequence to a topic, and ends once the sequence has and all its records are acknowledged.</summary>
internal sealed class TopicSink(IProducer<byte[]?, byte[]?> producer, string topic) : IObserver<Message<byte[]?, byte[]?>>
{
    private readonly TaskCompletionSource _done = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _gate = new();
    private Exception? _sourceFailure;

    // The records not yet acknowledged, and one for the sequence itself.
    private long _open = 1;

    public static async Task WriteAsync(
        ClientFactory clients, string topic, IObservable<Message<byte[]?, byte[]?>> messages, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();

        // What is written here may be events, and a retry must not repeat one.
        using var producer = clients.ProducerThatCreatesTopics(("enable.idempotence", "true"));
        var sink = new TopicSink(producer, topic);
        using var registration = cancellation.Register(() => sink._done.TrySetCanceled(cancellation));
        try
        {
            using (messages.Subscribe(sink))
                await sink._done.Task.ConfigureAwait(false);
        }
        finally
        {
            // Once this is through, nothing touches the producer again.
            lock (sink._gate)
                sink._done.TrySetResult();
        }
    }

    public void OnNext(Message<byte[]?, byte[]?> value)
    {
        Interlocked.Increment(ref _open);
        while (!TryQueue(value))
            Thread.Sleep(10);
    }

    public void OnError(Exception error)
    {
        _sourceFailure = error;
        CloseOne();
    }

    public void OnCompleted() => CloseOne();

    private void CloseOne()
    {
        if (Interlocked.Decrement(ref _open) != 0)
            return;

        if (_sourceFailure is null)
            _done.TrySetResult();
        else
            _done.TrySetException(_sourceFailure);
    }

    // False if the producer's queue is full. Any other failure ends the writing.
    private bool TryQueue(Message<byte[]?, byte[]?> message)
    {
        lock (_gate)
        {
            try
            {
                if (!_done.Task.IsCompleted)
                    producer.Produce(topic, message, OnReport);
            }
            catch (KafkaException failure)
            {
                if (failure.Error.Code == ErrorCode.Local_QueueFull)
                    return false;

                _done.TrySetException(new KafkaException(failure.Error));
            }

            return true;
        }
    }

    private void OnReport(DeliveryReport<byte[]?, byte[]?> report)
    {
        if (report.Error.IsError)
            _done.TrySetException(new KafkaException(report.Error));

        CloseOne();
    }
}
