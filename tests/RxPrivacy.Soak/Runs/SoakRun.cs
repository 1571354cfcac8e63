using System.Diagnostics;
using Confluent.Kafka;
using RxPrivacy.Kafka.Broker;
using RxPrivacy.Soak.Harness;
using static System.FormattableString;

namespace RxPrivacy.Soak.Runs;

/// <summary>Runs a live worker under random kills and broker faults, then checks every tick against the oracle.</summary>
internal sealed class SoakRun(int seed, TimeSpan lead, TextWriter progress) : IDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private static readonly ErrorCode[] Errors =
        [ErrorCode.NotLeaderForPartition, ErrorCode.RequestTimedOut, ErrorCode.KafkaStorageError, ErrorCode.Unknown];

    private readonly Rig _rig = new(ticks: null, Tick, capped: true, faults: true);
    private readonly Random _random = new(seed);
    private readonly List<double> _resumeSeconds = [];
    private readonly SortedDictionary<string, int> _injected = [];
    private WorkerProcess _worker;

    private long Now => _rig.Timeline.TickOf(DateTime.UtcNow.Ticks);

    /// <summary>Gives everything that went wrong.</summary>
    public List<string> Run(int faults)
    {
        var feed = new LiveFeed(_rig, lead);
        feed.TopUp();
        _worker = _rig.Start();
        for (var fault = 1; fault <= faults; fault++)
        {
            var kind = Inject();
            _injected[kind] = _injected.GetValueOrDefault(kind) + 1;
            feed.TopUp();
            if (_worker.HasExited)
                return [$"The worker ended by itself, with {_worker.ExitCode()}:\n{_worker}"];

            if (fault % 20 == 0)
                progress.WriteLine($"{fault} faults, {_rig.Releases.Count} releases");
        }

        Summarize();
        return feed.Check(progress);
    }

    public void Dispose() => _rig.Dispose();

    private void Summarize()
    {
        progress.WriteLine($"Injected: {string.Join(", ", _injected.Select(pair => $"{pair.Key} {pair.Value}"))}.");
        if (_resumeSeconds.Count == 0)
            return;

        var median = _resumeSeconds.Order().ElementAt(_resumeSeconds.Count / 2);
        var longest = _resumeSeconds.Max();
        progress.WriteLine(Invariant($"From restart to a new release: median {median:0.0} s, longest {longest:0.0} s."));
    }

    private string Inject()
    {
        Pause(600);
        var broker = _rig.Broker;
        switch (_random.Next(10))
        {
            case < 3:
                Restart();
                return "kill";
            case < 5:
                Restart();
                MeasureResumption();
                return "kill";
            case 5:
                broker.GoOffline();
                Pause(800);
                broker.GoOnline();
                return "broker down";
            case 6:
                // Acknowledgements are held back, so the kill falls between a write and its answer.
                broker.Delay(TimeSpan.FromMilliseconds(150));
                Pause(1200);
                Restart();
                broker.Delay(TimeSpan.Zero);
                return "kill on a slow broker";
            case 7:
                broker.Delay(TimeSpan.FromMilliseconds(100));
                Pause(800);
                broker.GoOffline();
                broker.Delay(TimeSpan.Zero);
                broker.GoOnline();
                return "lost answers";
            default:
                var request = _random.GetItems(Enum.GetValues<BrokerRequest>(), 1)[0];
                var error = Errors[_random.Next(Errors.Length)];
                broker.Fail(request, error, times: _random.Next(1, 5));
                Pause(600);
                return "request errors";
        }
    }

    private void Restart()
    {
        _worker.Dispose();
        _worker = _rig.Start();
    }

    private void MeasureResumption()
    {
        var clock = Stopwatch.StartNew();
        var next = _rig.Timeline.EndOf(Now);
        Wait.Until(() => _rig.Releases.Find("total", next) is not null, "publishing to resume", _worker.ToString);
        _resumeSeconds.Add(clock.Elapsed.TotalSeconds);
    }

    private void Pause(int mostMilliseconds) => Thread.Sleep(_random.Next(mostMilliseconds));
}
