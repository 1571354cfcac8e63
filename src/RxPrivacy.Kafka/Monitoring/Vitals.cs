using Microsoft.Extensions.Logging;

namespace RxPrivacy.Kafka.Monitoring;

/// <summary>Whether a thread is still running, and whether it is getting anywhere. That thread writes; any may read.</summary>
internal sealed class Vitals(ILogger logger)
{
    /// <summary>The reason of a wait of which nothing more is known.</summary>
    public const string NoAnswer = "no answer yet";

    private const long PatienceMilliseconds = 2_000;
    private const long RemindAfterMilliseconds = 30_000;
    private const long HungAfterMilliseconds = 300_000;

    private long _pulse = Environment.TickCount64;
    private long? _waitingSince;
    private long? _complainedAt;
    private string? _complaint;
    private string? _awaited;
    private volatile bool _isReady;
    private volatile bool _isKeptWaiting;

    /// <summary>False only when the thread has hung. Waiting for a broker is not that: a restart would not help.</summary>
    public bool IsLive => Environment.TickCount64 - Volatile.Read(ref _pulse) < HungAfterMilliseconds;

    /// <summary>Whether the thread has begun its work, and is not kept waiting.</summary>
    public bool IsReady => _isReady;

    /// <summary>Whether a wait has lasted long enough to be logged, and is not over.</summary>
    public bool IsKeptWaiting => _isKeptWaiting;

    /// <summary>The last reason that the present wait was known to have, if there is a wait.</summary>
    public string? LastWait { get; private set; }

    /// <summary>Notes that the thread is getting on, which ends any wait.</summary>
    public void Working()
    {
        EndWait();
        _isReady = true;
    }

    /// <summary>Notes that the thread is well and has no work, as in a standby. That too ends any wait.</summary>
    public void Resting()
    {
        EndWait();
        _isReady = false;
    }

    /// <summary>Notes that the thread waits. It is logged once it has lasted, at a new reason, and now and again.</summary>
    public void Waiting(string what, string reason)
    {
        var now = Environment.TickCount64;
        Volatile.Write(ref _pulse, now);
        _waitingSince ??= now;

        // Each new try begins with no answer, which must not hide why the one before it failed.
        if (reason != NoAnswer || what != _awaited)
            LastWait = reason;

        _awaited = what;
        var complaint = $"{what}: {LastWait}";
        var quietFor = complaint == _complaint ? RemindAfterMilliseconds : PatienceMilliseconds;
        if (now - _waitingSince < PatienceMilliseconds || now - _complainedAt < quietFor)
            return;

        _complainedAt = now;
        _complaint = complaint;
        _isReady = false;
        _isKeptWaiting = true;
        logger.Waiting(what, LastWait ?? reason);
    }

    private void EndWait()
    {
        Volatile.Write(ref _pulse, Environment.TickCount64);
        if (_complainedAt is not null)
            logger.Resumed();

        _waitingSince = null;
        _complainedAt = null;
        _awaited = null;
        LastWait = null;
        _isKeptWaiting = false;
    }
}
