using Microsoft.Extensions.Logging;

namespace RxPrivacy.Kafka.Monitoring;

/// <summary>Whether a pipeline's thread is turning, and whether it is getting anywhere. That thread writes; any may read.</summary>
internal sealed class Vitals(ILogger logger)
{
    private const long PatienceMilliseconds = 2_000;
    private const long RemindAfterMilliseconds = 30_000;
    private const long HungAfterMilliseconds = 300_000;

    private long _pulse = Environment.TickCount64;
    private long? _waitingSince;
    private long? _complained;
    private volatile bool _isReady;
    private volatile bool _isKeptWaiting;

    /// <summary>False only when the thread has hung. Waiting for a broker is not that: a restart would not help.</summary>
    public bool IsLive => Environment.TickCount64 - Volatile.Read(ref _pulse) < HungAfterMilliseconds;

    public bool IsReady => _isReady;

    /// <summary>Whether a wait has lasted long enough to be logged, and is not over.</summary>
    public bool IsKeptWaiting => _isKeptWaiting;

    public void Working()
    {
        Volatile.Write(ref _pulse, Environment.TickCount64);
        if (_complained is not null)
            logger.Resumed();

        (_waitingSince, _complained, _isReady) = (null, null, true);
        _isKeptWaiting = false;
    }

    /// <summary>A wait becomes news once it has lasted.</summary>
    public void Waiting(string what, string reason)
    {
        var now = Environment.TickCount64;
        Volatile.Write(ref _pulse, now);
        if (now - (_waitingSince ??= now) < PatienceMilliseconds || now - _complained < RemindAfterMilliseconds)
            return;

        (_complained, _isReady) = (now, false);
        _isKeptWaiting = true;
        logger.Waiting(what, reason);
    }
}
