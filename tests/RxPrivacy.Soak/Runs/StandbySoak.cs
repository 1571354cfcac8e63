using System.Diagnostics;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Tests;
using static System.FormattableString;

namespace RxPrivacy.Soak.Runs;

/// <summary>
/// Runs a live worker and two standbys while workers are killed and frozen and the database crashes, then checks every tick
/// against the oracle.
/// </summary>
internal sealed class StandbySoak(int seed, TextWriter progress) : IDisposable
{
    private const int Workers = 3;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private readonly PostgresServer _server = new();
    private readonly Rig _rig = new(ticks: null, Tick, capped: true, faults: true);
    private readonly Random _random = new(seed);
    private readonly List<WorkerProcess> _workers = [];
    private readonly SortedDictionary<string, List<double>> _resumeSeconds = [];

    /// <summary>Gives everything that went wrong.</summary>
    public List<string> Run(int faults)
    {
        _rig.UsePostgres(_server);
        var feed = new LiveFeed(_rig, lead: TimeSpan.FromSeconds(45));
        feed.TopUp();
        for (var fault = 1; fault <= faults; fault++)
        {
            while (_workers.Count < Workers)
                _workers.Add(_rig.Start());

            Wait.Until(() => _workers.Any(each => each.HasExited) || AreSettled(), "one worker and two standbys", Logs);
            if (_workers.Find(each => each.HasExited) is { } ended)
                return [$"A worker ended by itself, with {ended.ExitCode()}:\n{ended}"];

            Thread.Sleep(_random.Next(600));
            Inject(_workers.MaxBy(each => LastTurn(each) == "running"));
            feed.TopUp();
            if (fault % 20 == 0)
                progress.WriteLine($"{fault} faults, {_rig.Releases.Count} releases");
        }

        var wrong = feed.Check(progress);
        foreach (var (kind, seconds) in _resumeSeconds)
        {
            var median = seconds.Order().ElementAt(seconds.Count / 2);
            progress.WriteLine(
                Invariant($"{kind}, {seconds.Count} times: a new release after {median:0.0} s, at most {seconds.Max():0.0} s."));
        }

        return wrong;
    }

    public void Dispose()
    {
        _rig.Dispose();
        _server.Dispose();
    }

    // The last thing that its log says of its role.
    private static string LastTurn(WorkerProcess worker) =>
        ((string[])["no longer holds", "running", "as a standby"]).MaxBy(worker.Error.LastIndexOf);

    private bool AreSettled() =>
        _workers.Select(LastTurn).Order().SequenceEqual(["as a standby", "as a standby", "running"]);

    private string Logs() => string.Join("\n--\n", _workers);

    private void Inject(WorkerProcess active)
    {
        switch (_random.Next(10))
        {
            case < 3:
                Kill(active);
                Measure("Worker killed");
                break;
            case < 6:
                active.Signal("STOP");
                Measure("Worker frozen");
                active.Signal("CONT");
                break;
            case 6:
                // It wakes about when the server gives up on it.
                active.Signal("STOP");
                Thread.Sleep(_random.Next(5500, 8000));
                active.Signal("CONT");
                Measure("Worker woken during a takeover");
                break;
            case 7:
                // The standby that takes over is killed too, while it starts.
                Kill(active);
                Thread.Sleep(_random.Next(900));
                Kill(_workers[_random.Next(_workers.Count)]);
                Measure("Two killed");
                break;
            default:
                _server.Crash();
                Thread.Sleep(_random.Next(2000));
                _server.Start();
                Measure("Database restarted");
                break;
        }
    }

    private void Kill(WorkerProcess worker)
    {
        worker.Dispose();
        _workers.Remove(worker);
    }

    private void Measure(string kind)
    {
        var clock = Stopwatch.StartNew();
        var next = _rig.Timeline.EndOf(_rig.Timeline.TickOf(DateTime.UtcNow.Ticks));
        Wait.Until(() => _rig.Releases.Find("total", next) is not null, "publishing to resume", Logs);
        _resumeSeconds.TryAdd(kind, []);
        _resumeSeconds[kind].Add(clock.Elapsed.TotalSeconds);
    }
}
