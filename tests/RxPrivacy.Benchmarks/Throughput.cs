using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using Confluent.Kafka;
using RxPrivacy.Kafka;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Soak.Harness;
using static System.FormattableString;

namespace RxPrivacy.Benchmarks;

/// <summary>
/// Rates over one backlog on the embedded broker. Each is timed from its first record, so connecting is left out; a
/// pipeline's time ends when its last tick is stored, claimed and published. Each ratio is taken within one round.
/// </summary>
internal sealed class Throughput(TextWriter output) : IDisposable
{
    public const int Events = Partitions * PerPartition;
    public const string Input = "backlog";

    private const int Rounds = 5;

    // The broker keeps 5 MiB of each partition.
    private const int Partitions = 96;
    private const int PerPartition = 40_000;
    private const int Ticks = 60;
    private const int Users = 50_000;

    // A user has 77 events on average, so about two in three pass.
    private const int Cap = 50;

    private static readonly string[] Genres = ["Action", "Comedy", "Crime", "Drama", "Horror", "Opera"];

    private readonly Rig _rig = new Rig(Ticks, faults: true).AsCluster();
    private int _pipelines;

    public string Address => _rig.Address;

    public static void Print(TextWriter output)
    {
        using var throughput = new Throughput(output);
        throughput.Run();
    }

    private void Run()
    {
        Fill();
        List<(string Name, Cost Baseline, Cost Ours)> pairs = [];

        // The first round warms up.
        for (var round = 0; round <= Rounds; round++)
        {
            var bare = Bare();
            var capped = Worker(isCapped: true);
            var worker = Worker(isCapped: false);
            var (reader, releaser) = Cluster();
            output.WriteLine($"round {round}: bare loop {bare}; worker under a cap {capped}; with no cap {worker}");
            output.WriteLine($"         reader {reader}; releaser {releaser}");
            if (round == 0)
                continue;

            pairs.Add(("worker under a cap / bare loop", bare, capped));
            pairs.Add(("worker with no cap / bare loop", bare, worker));
            pairs.Add(("releaser / reader", reader, releaser));
        }

        foreach (var ratio in pairs.GroupBy(pair => pair.Name, pair => pair.Baseline / pair.Ours))
            Report(ratio.Key, [.. ratio]);
    }

    /// <summary>Prints the range of some ratios of rates.</summary>
    public void Report(string name, IReadOnlyList<(double Wall, double Cpu)> ratios)
    {
        var byClock = Range(ratios.Select(ratio => ratio.Wall));
        var byCpu = Range(ratios.Select(ratio => ratio.Cpu));
        output.WriteLine($"{name}: {byClock} by the clock, {byCpu} by CPU time");

        static string Range(IEnumerable<double> values) => Invariant($"{values.Min():0.00} to {values.Max():0.00}");
    }

    public Cost Worker(bool isCapped) => Pipeline(PipelineRole.Standalone, NextName(), isCapped);

    public (Cost Reader, Cost Releaser) Cluster()
    {
        var cluster = NextName();
        _rig.CreateTopic($"{cluster}-batches", Partitions / 2);
        var reader = Pipeline(PipelineRole.Reader, cluster, isCapped: false);
        var releaser = Pipeline(PipelineRole.Releaser, cluster, isCapped: false);
        _rig.Broker.DeleteTopic($"{cluster}-batches");
        return (reader, releaser);
    }

    public void Dispose() => _rig.Dispose();

    private static byte[] RandomEvent(DateTime time, Random random)
    {
        var user = random.Next(Users);
        var movie = random.Next(1_000_000, 9_999_999);
        var genre = Genres[random.Next(Genres.Length)];
        var rating = random.Next(11);
        var when = Invariant($"{time:yyyy-MM-ddTHH:mm:ss.fffZ}");
        return Encoding.UTF8.GetBytes(Invariant(
            $$"""{"time":"{{when}}","user":"user-{{user}}","movie":{{movie}},"genre":"{{genre}}","rating":{{rating}}}"""));
    }

    // A reader holds its last events back for a moment, and drops them if it is stopped: the next reader would send them.
    // Here none follows, so it is left time to send. That time is not counted.
    private static void AwaitForwarding(HostedPipeline reader)
    {
        reader.Until(() => reader.Pipeline.Counters.EventsAccepted == Events, "the reader");
        Thread.Sleep(TimeSpan.FromSeconds(1));
    }

    public void Fill()
    {
        _rig.CreateTopic(Input, Partitions);
        var settings = new ProducerConfig { BootstrapServers = _rig.Address, LingerMs = 1000, EnableDeliveryReports = false };
        using var producer = new ProducerBuilder<Null, byte[]>(settings).Build();
        var random = new Random(1);
        var bytes = 0L;
        for (var partition = 0; partition < Partitions; partition++)
        {
            for (var i = 0; i < PerPartition; i++)
            {
                var time = _rig.Timeline.Start + (_rig.Timeline.Tick.Length * Ticks * i / PerPartition);
                var value = RandomEvent(time, random);
                producer.Produce(new TopicPartition(Input, partition), new() { Value = value });
                bytes += value.Length;
            }

            producer.Flush(Wait.Patience);
        }

        output.WriteLine(
            Invariant($"{Events:N0} events of {bytes / Events} bytes from {Users:N0} users, ")
            + Invariant($"on {Partitions} partitions, over {Ticks} ticks; four metrics."));
    }

    public Cost Bare()
    {
        var settings = new ConsumerConfig
        {
            BootstrapServers = _rig.Address,
            GroupId = "bare",
            EnableAutoCommit = false,
            FetchQueueBackoffMs = 10,
            FetchWaitMaxMs = 10,
        };
        using var consumer = new ConsumerBuilder<byte[], byte[]>(settings).Build();
        consumer.Assign(Enumerable.Range(0, Partitions).Select(partition => new TopicPartitionOffset(Input, partition, 0)));
        GC.Collect();
        Cost? began = null;
        for (var read = 0; read < Events; read++)
        {
            _ = consumer.Consume(Wait.Patience) ?? throw new TimeoutException("The backlog is short of records.");
            began ??= Cost.Now;
        }

        return Cost.Now - began.Value;
    }

    private string NextName() => $"throughput-{_pipelines++}";

    private Cost Pipeline(PipelineRole role, string name, bool isCapped)
    {
        var settings = _rig.Settings.DeepClone().AsObject();
        settings["name"] = name;
        settings["epsilon"] = 1;
        settings["state"] = Path.Combine(_rig.Folder, name);
        settings["kafka"]["input"] = Input;
        if (isCapped)
            settings["user"] = new JsonObject { ["field"] = "user", ["maxEvents"] = Cap, ["per"] = "1d" };

        settings["metrics"] = JsonNode.Parse($$"""
            [
              { "name": "ratings", "kind": "count", "window": "30m" },
              {
                "name": "drama_stars", "kind": "sum", "value": "rating", "min": 0, "max": 10, "window": "30m",
                "where": [{ "field": "genre", "equals": "Drama" }]
              },
              {
                "name": "stars", "kind": "mean", "value": "rating", "min": 0, "max": 10, "halfLife": "10m",
                "by": "genre", "groups": ["{{string.Join("\",\"", Genres)}}"]
              },
              { "name": "raters", "kind": "distinct", "key": "user" }
            ]
            """);
        GC.Collect();
        Cost? began = null;
        Cost ended = default;
        var host = new HostedPipeline(settings, new() { Role = role, OnStep = Note }, null);
        using (host)
        {
            if (role == PipelineRole.Reader)
                AwaitForwarding(host);
            else
                host.Finish();
        }

        if (host.Pipeline.Counters.EventsAccepted != Events)
            throw new InvalidOperationException($"Events are missing.\n{host}");

        return ended - began.Value;

        void Note(Step step)
        {
            began ??= Cost.Now;
            if (step is Step.Read or Step.Cleared)
                ended = Cost.Now;
        }
    }

    /// <summary>Seconds on the clock, and of all this process's threads, the broker's and the client's among them.</summary>
    internal readonly record struct Cost(double Wall, double Cpu)
    {
        public static Cost Now =>
            new(Stopwatch.GetTimestamp() / (double)Stopwatch.Frequency, Environment.CpuUsage.TotalTime.TotalSeconds);

        public static Cost operator -(Cost a, Cost b) => new(a.Wall - b.Wall, a.Cpu - b.Cpu);

        public static (double Wall, double Cpu) operator /(Cost a, Cost b) => (a.Wall / b.Wall, a.Cpu / b.Cpu);

        public override string ToString() => Invariant($"{Events / Wall / 1e6:0.00} M/s, {Cpu * 1e9 / Events:0} ns CPU");
    }
}
