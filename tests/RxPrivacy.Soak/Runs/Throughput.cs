using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using Confluent.Kafka;
using RxPrivacy.Kafka;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Soak.Harness;
using static System.FormattableString;

namespace RxPrivacy.Soak.Runs;

/// <summary>
/// Rates over one backlog on the embedded broker. Each is timed from its first record, so connecting is left out; a
/// pipeline's time ends when its last tick is stored, claimed and published. Rounds are interleaved, and the best counts.
/// </summary>
internal sealed class Throughput(TextWriter output) : IDisposable
{
    // The broker keeps 5 MiB of each partition.
    private const int Partitions = 96;
    private const int PerPartition = 40_000;
    private const int Events = Partitions * PerPartition;
    private const int Ticks = 60;
    private const int Users = 50_000;
    private const string Input = "backlog";

    private static readonly string[] Genres = ["Action", "Comedy", "Crime", "Drama", "Horror", "Opera"];

    private readonly Rig _rig = new Rig(Ticks, faults: true).AsCluster();
    private int _pipelines;

    public void Run(int rounds)
    {
        var bytes = Fill();
        output.WriteLine(
            Invariant($"{Events:N0} events of {bytes / Events} bytes from {Users:N0} users, ")
            + Invariant($"on {Partitions} partitions, over {Ticks} ticks; four metrics."));
        string[] names = ["bare consume loop", "durable worker", "one reader", "releaser"];
        List<Cost[]> costs = [];
        for (var round = 0; round < rounds; round++)
        {
            costs.Add(Round());
            var figures = names.Zip(costs[^1], (name, cost) => $"{name} {cost}");
            output.WriteLine($"round {round + 1}: {string.Join("; ", figures)}");
        }

        Cost[] best = [.. names.Select((_, place) => Cost.Least(costs.ConvertAll(round => round[place])))];
        foreach (var (name, cost) in names.Zip(best))
            output.WriteLine($"{name,-18} {cost}");

        var worker = best[0] / best[1];
        var releaser = best[2] / best[3];
        output.WriteLine(Invariant($"worker / bare loop: {worker.Wall:0.00} by the clock, {worker.Cpu:0.00} by CPU time"));
        output.WriteLine(Invariant($"releaser / reader:  {releaser.Wall:0.0} by the clock, {releaser.Cpu:0.0} by CPU time"));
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

    private Cost[] Round()
    {
        var bare = Bare();
        var worker = Pipeline(PipelineRole.Standalone, NextName());
        var cluster = NextName();
        _rig.CreateTopic($"{cluster}-batches", Partitions / 2);
        var reader = Pipeline(PipelineRole.Reader, cluster);
        var releaser = Pipeline(PipelineRole.Releaser, cluster);
        _rig.Broker.DeleteTopic($"{cluster}-batches");
        return [bare, worker, reader, releaser];
    }

    private string NextName() => $"throughput-{_pipelines++}";

    private long Fill()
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

        return bytes;
    }

    private Cost Bare()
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

    private Cost Pipeline(PipelineRole role, string name)
    {
        var settings = _rig.Settings;
        settings["name"] = name;
        settings["epsilon"] = 1;
        settings["state"] = Path.Combine(_rig.Folder, name);
        settings["kafka"]["input"] = Input;
        settings["metrics"] = JsonNode.Parse($$"""
            [
              { "name": "ratings", "kind": "count", "window": "30m" },
              {
                "name": "drama_stars", "kind": "sum", "value": "rating", "min": 0, "max": 10, "window": "30m",
                "where": [{ "field": "genre", "equals": "Drama" }]
              },
              {
                "name": "genres", "kind": "histogram", "key": "genre", "halfLife": "10m",
                "keys": ["{{string.Join("\",\"", Genres)}}"]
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
    private readonly record struct Cost(double Wall, double Cpu)
    {
        public static Cost Now =>
            new(Stopwatch.GetTimestamp() / (double)Stopwatch.Frequency, Environment.CpuUsage.TotalTime.TotalSeconds);

        public static Cost operator -(Cost a, Cost b) => new(a.Wall - b.Wall, a.Cpu - b.Cpu);

        public static (double Wall, double Cpu) operator /(Cost a, Cost b) => (a.Wall / b.Wall, a.Cpu / b.Cpu);

        public static Cost Least(List<Cost> costs) => new(costs.Min(cost => cost.Wall), costs.Min(cost => cost.Cpu));

        public override string ToString() => Invariant($"{Events / Wall / 1e6:0.00} M/s, {Cpu * 1e9 / Events:0} ns CPU");
    }
}
