using System.Text.Json;
using System.Text.Json.Serialization;
using Confluent.Kafka;
using Microsoft.Extensions.Logging.Abstractions;
using Streamiz.Kafka.Net;
using Streamiz.Kafka.Net.Processors.Public;
using Streamiz.Kafka.Net.SerDes;
using Streamiz.Kafka.Net.State;
using static System.FormattableString;
using Cost = RxPrivacy.Benchmarks.Throughput.Cost;

namespace RxPrivacy.Benchmarks;

/// <summary>
/// The throughput run's four metrics in Streamiz, with no privacy, against the worker under a cap. Streamiz is spared much: it
/// tallies each partition by itself in stores in memory, and neither repartitions, logs its changes nor publishes.
/// </summary>
internal static class StreamizRun
{
    private const int Rounds = 3;
    private const string Store = "tallies";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    public static async Task PrintAsync(TextWriter output)
    {
        using var throughput = new Throughput(output);
        throughput.Fill();

        // This warms up.
        throughput.Worker(isCapped: true);
        List<(double Wall, double Cpu)> ratios = [];
        for (var round = 1; round <= Rounds; round++)
        {
            var streamiz = await RunAsync(throughput.Address);
            var worker = throughput.Worker(isCapped: true);
            output.WriteLine($"round {round}: Streamiz {streamiz}; worker under a cap {worker}");
            ratios.Add(streamiz / worker);
        }

        throughput.Report("worker under a cap / Streamiz", ratios);
    }

    private static async Task<Cost> RunAsync(string address)
    {
        var folder = Directory.CreateTempSubdirectory("rxprivacy-benchmark-");
        var settings = new StreamConfig<StringSerDes, StringSerDes>
        {
            ApplicationId = folder.Name,
            BootstrapServers = address,
            AutoOffsetReset = AutoOffsetReset.Earliest,
            StateDir = folder.FullName,
            Logger = NullLoggerFactory.Instance,
            FetchQueueBackoffMs = 10,
            FetchWaitMaxMs = 10,
        };
        var progress = new Progress();
        var store = Stores.KeyValueStoreBuilder(Stores.InMemoryKeyValueStore(Store), new StringSerDes(), new DoubleSerDes());
        var tallies = ProcessorBuilder.New<string, Rating>().Processor<Tallies>(progress).StateStore(store.WithLoggingDisabled());
        var builder = new StreamBuilder();
        builder.Stream(Throughput.Input, new OneKey(), new RatingSerDes()).Process(tallies.Build());
        try
        {
            GC.Collect();
            using var stream = new KafkaStream(builder.Build(), settings);
            await stream.StartAsync();
            return await progress.Done.WaitAsync(Patience);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    internal sealed record Rating(DateTime Time, string User, string Genre, [property: JsonPropertyName("rating")] double Stars);

    // The records have no key, and a processor with a store would skip them.
    private sealed class OneKey : AbstractSerDes<string>
    {
        public override string Deserialize(byte[] data, SerializationContext context) => "all";

        public override byte[] Serialize(string data, SerializationContext context) => [];
    }

    private sealed class RatingSerDes : AbstractSerDes<Rating>
    {
        private static readonly JsonSerializerOptions CamelCase = new() { PropertyNamingPolicy = JsonNamingPolicy.CamelCase };

        public override Rating Deserialize(byte[] data, SerializationContext context) =>
            JsonSerializer.Deserialize<Rating>(data, CamelCase);

        public override byte[] Serialize(Rating data, SerializationContext context) =>
            JsonSerializer.SerializeToUtf8Bytes(data, CamelCase);
    }

    /// <summary>Times a part of the backlog, from its first record. Streamiz has one thread, as it does by default.</summary>
    internal sealed class Progress
    {
        private const int Parts = 4;

        private readonly TaskCompletionSource<Cost> _done = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private Cost _began;
        private int _events;

        public Task<Cost> Done => _done.Task;

        public void Count()
        {
            _events++;
            if (_events == 1)
                _began = Cost.Now;
            else if (_events == Throughput.Events / Parts)
                _done.SetResult(ForAll(Cost.Now - _began));
        }

        private static Cost ForAll(Cost part) => new(part.Wall * Parts, part.Cpu * Parts);
    }

    internal sealed class Tallies(Progress progress) : IProcessor<string, Rating>
    {
        private IKeyValueStore<string, double> _store;

        // Streamiz asks for this constructor, and calls the other.
        public Tallies()
            : this(null)
        {
        }

        public void Init(ProcessorContext<string, Rating> context) =>
            _store = (IKeyValueStore<string, double>)context.GetStateStore(Store);

        public void Process(Record<string, Rating> record)
        {
            var (time, user, genre, stars) = record.Value;
            var tick = time.Ticks / TimeSpan.TicksPerMinute;
            Add(Invariant($"ratings/{tick}"), 1);
            if (genre == "Drama")
                Add(Invariant($"drama/{tick}"), stars);

            Add(Invariant($"stars/{tick}/{genre}"), stars);
            Add(Invariant($"rated/{tick}/{genre}"), 1);
            if (_store.Get(user) == 0)
            {
                _store.Put(user, 1);
                Add(Invariant($"raters/{tick}"), 1);
            }

            progress.Count();
        }

        public void Close()
        {
        }

        private void Add(string key, double amount) => _store.Put(key, _store.Get(key) + amount);
    }
}
