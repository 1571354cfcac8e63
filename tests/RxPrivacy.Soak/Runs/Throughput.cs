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
        output.WriteLine(Invariant($"{Events:N0} events of {bytes / Events} bytes from {Users:N0} users, on {Partitions} partitions, over {Ticks} ticks; four metrics."));
        string[] names = ["bare consume loop", "durable worker", "one reader", "releaser"];
        List<Cost[]> costs = [];
        for (var round = 0; round < rounds; round++)
        {
            var (bare, worker) = (Bare(), Pipeline(PipelineRole.Standalone, NextName()));
            var cluster = NextName();
            _rig.CreateTopic($"{cluster}-batches", Partitions / 2);
            costs.Add([bare, worker, Pipeline(PipelineRole.Reader, cluster), Pipeline(PipelineRole.Releaser, cluster)]);
            output.WriteLine($"round {round + 1}: {string.Join("; ", names.Zip(costs[^1], (name, cost) => $"{name} {cost}"))}");
            _rig.Broker.DeleteTopic($"{cluster}-batches");
        }

        Cost[] best = [.. names.Select((_, place) => new Cost(costs.Min(round => round[place].Wall), costs.Min(round => round[place].Cpu)))];
        foreach (var (name, cost) in names.Zip(best))
            output.WriteLine($"{name,-18} {cost}");

        output.WriteLine(Invariant($"worker / bare loop: {best[0].Wall / best[1].Wall:0.00} by the clock, {best[0].Cpu / best[1].Cpu:0.00} by CPU time"));
        output.WriteLine(Invariant($"releaser / reader:  {best[2].Wall / best[3].Wall:0.0} by the clock, {best[2].Cpu / best[3].Cpu:0.0} by CPU time"));
    }

    public void Dispose() => _rig.Dispose();

    private string NextName() => $"throughput-{_pipelines++}";

    private long Fill()
    {
        _rig.CreateTopic(Input, Partitions);
        using var producer = new ProducerBuilder<Null, byte[]>(new ProducerConfig { BootstrapServers = _rig.Address, LingerMs = 1000, EnableDeliveryReports = false }).Build();
        var (random, bytes) = (new Random(1), 0L);
        for (var partition = 0; partition < Partitions; partition++)
        {
            for (var i = 0; i < PerPartition; i++)
            {
                var time = _rig.Timeline.Start + (_rig.Timeline.Tick * Ticks * i / PerPartition);
                var value = Encoding.UTF8.GetBytes(Invariant(
                    $$"""{"time":"{{time:yyyy-MM-ddTHH:mm:ss.fffZ}}","user":"user-{{random.Next(Users)}}","movie":{{random.Next(1_000_000, 9_999_999)}},"genre":"{{Genres[random.Next(Genres.Length)]}}","rating":{{random.Next(11)}}}"""));
                producer.Produce(new TopicPartition(Input, partition), new() { Value = value });
                bytes += value.Length;
            }

            producer.Flush(Wait.Patience);
        }

        return bytes;
    }

    private Cost Bare()
    {
        var settings = new ConsumerConfig { BootstrapServers = _rig.Address, GroupId = "bare", EnableAutoCommit = false, FetchQueueBackoffMs = 10, FetchWaitMaxMs = 10 };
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
        (settings["name"], settings["epsilon"], settings["state"], settings["kafka"]["input"]) = (name, 1, Path.Combine(_rig.Folder, name), Input);
        settings["metrics"] = JsonNode.Parse($$"""
            [
              { "name": "ratings", "kind": "count", "window": "30m" },
              { "name": "drama_stars", "kind": "sum", "value": "rating", "min": 0, "max": 10, "window": "30m", "where": [{ "field": "genre", "equals": "Drama" }] },
              { "name": "genres", "kind": "histogram", "key": "genre", "halfLife": "10m", "keys": ["{{string.Join("\",\"", Genres)}}"] },
              { "name": "raters", "kind": "distinct", "key": "user" }
            ]
            """);
        GC.Collect();
        var (began, ended) = (default(Cost?), default(Cost));
        var host = new HostedPipeline(settings, new() { Role = role, OnStep = Note }, null);
        using (host)
        {
            if (role == PipelineRole.Reader)
                host.Until(() => host.Pipeline.Counters.EventsAccepted == Events, "the reader");
            else
                host.Finish();
        }

        return host.Pipeline.Counters.EventsAccepted == Events ? ended - began.Value : throw new InvalidOperationException($"Events are missing.\n{host}");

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
        public static Cost Now => new(Stopwatch.GetTimestamp() / (double)Stopwatch.Frequency, Environment.CpuUsage.TotalTime.TotalSeconds);

        public static Cost operator -(Cost a, Cost b) => new(a.Wall - b.Wall, a.Cpu - b.Cpu);

        public override string ToString() => Invariant($"{Events / Wall / 1e6:0.00} M/s, {Cpu * 1e9 / Events:0} ns CPU");
    }
}
