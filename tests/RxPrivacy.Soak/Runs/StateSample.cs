using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Data.Sqlite;
using RxPrivacy.Kafka;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Storage.Sqlite;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Soak.Runs;

/// <summary>
/// The stored samples of the state format: pipelines with every metric kind and mechanism, on generated events,
/// stopped with ticks open, releases in the outbox and their claim not yet made.
/// </summary>
internal static class StateSample
{
    public const int PublishedTicks = 21;
    public const int StoredTicks = 22;

    private const int Ticks = 40;
    private const string MetricsFile = "metrics.json";
    private const string LedgerFile = "ledger.jsonl";

    private const string Common = """
        { "name": "total", "kind": "count" },
        { "name": "window", "kind": "count", "window": "8m" },
        { "name": "long", "kind": "count", "window": "300m" },
        { "name": "windows", "kind": "count", "windows": ["3m", "30m"] },
        { "name": "halving", "kind": "sum", "value": "stars", "min": -1, "max": 5, "halfLife": "5m" },
        { "name": "slow", "kind": "count", "halfLife": "2h" },
        { "name": "polynomial", "kind": "count", "polynomial": 1.2 },
        { "name": "genres", "kind": "histogram", "key": "genre", "keys": ["Drama", "Comedy", "Opera"], "window": "8m" },
        { "name": "films", "kind": "distinct", "key": "film" },
        { "name": "users", "kind": "distinct", "key": "user" },
        { "name": "recent_films", "kind": "distinct", "key": "film", "window": "8m" },
        { "name": "premieres", "kind": "firstSeen", "key": "film", "halfLife": "5m" },
        { "name": "mean", "kind": "mean", "value": "stars", "min": 0, "max": 6, "window": "8m" },
        { "name": "variance", "kind": "variance", "value": "stars", "min": 0, "max": 6, "halfLife": "5m" },
        { "name": "quantiles", "kind": "quantiles", "value": "stars", "min": 0, "max": 6,
          "ranks": [0.5], "resolution": 6, "window": "8m" }
        """;

    private const string Dyadic = """
        { "name": "paper_total", "kind": "count", "mechanism": "dyadic" },
        { "name": "paper_window", "kind": "count", "window": "8m", "mechanism": "dyadic" },
        { "name": "paper_windows", "kind": "count", "windows": ["3m", "30m"], "mechanism": "dyadic" },
        { "name": "paper_halving", "kind": "count", "halfLife": "5m", "mechanism": "dyadic" },
        { "name": "paper_polynomial", "kind": "count", "polynomial": 1.2, "mechanism": "dyadic" }
        """;

    private const string Unlisted = """
        { "name": "found", "kind": "histogram", "key": "genre" },
        { "name": "found_lately", "kind": "histogram", "key": "genre", "window": "8m" },
        { "name": "trending", "kind": "histogram", "key": "genre", "top": 2, "halfLife": "5m" }
        """;

    private const string People = """
        { "name": "active", "kind": "distinct", "key": "user", "window": "8m" },
        { "name": "active_by", "kind": "distinct", "key": "user", "windows": ["4m", "8m"], "by": "genre",
          "groups": ["Drama", "Comedy"], "cap": { "maxKeys": 1 } },
        { "name": "films_by", "kind": "distinct", "key": "film", "window": "8m", "by": "genre", "minUsers": 3 },
        { "name": "capped", "kind": "sum", "value": "stars", "min": 0, "max": 6, "cap": { "maxEvents": 4, "maxTotal": 7 } },
        { "name": "stars_by", "kind": "histogram", "key": "stars", "bins": [2, 4], "by": ["genre", "stars"], "window": "3m",
          "cap": { "maxEvents": 3, "maxPerKey": 1 } },
        { "name": "mean_by", "kind": "mean", "value": "stars", "min": 0, "max": 6, "by": "genre" },
        { "name": "tail", "kind": "quantiles", "value": "stars", "min": 0.5, "max": 8, "scale": "log",
          "ranks": [0.5], "resolution": 50, "halfLife": "5m" }
        """;

    /// <summary>Single events under δ = 0, and a cap per user under δ above 0.</summary>
    public static IReadOnlyList<string> Names => ["laplace", "gaussian"];

    /// <summary>A sample goes on against a topic that is made anew, so that must seem to be the same one.</summary>
    public static DurablePipelineOptions Options(Action<Step> onStep = null) =>
        new() { WrapAdmin = new FakeCluster { IdOfEveryTopic = "sample" }.Wrap, OnStep = onStep };

    /// <summary>A rig with the sample's settings and events, and no state.</summary>
    public static Rig Prepare(string name)
    {
        var rig = new Rig(Ticks, capped: name == "gaussian", faults: true, name: $"sample-{name}");
        rig.Settings["metrics"] = JsonNode.Parse($"[{Common}, {(name == "gaussian" ? $"{Unlisted}, {People}" : Dyadic)}]");
        rig.Feed(0, 26, count: 900);
        return rig;
    }

    /// <summary>A rig as it was when the sample was taken.</summary>
    public static Rig Resume(string sample, string name)
    {
        var rig = Prepare(name);
        rig.Settings["metrics"] = JsonNode.Parse(File.ReadAllText(Path.Combine(sample, MetricsFile)));
        rig.CreateTopic(rig.Ledger, 1);
        rig.Produce(File.ReadAllLines(Path.Combine(sample, LedgerFile)).Select(Encoding.UTF8.GetBytes), 0, rig.Ledger);
        Directory.CreateDirectory(rig.State);
        File.Copy(Path.Combine(sample, StateFolder.DatabaseName), Path.Combine(rig.State, StateFolder.DatabaseName));
        return rig;
    }

    public static void WriteAll(string folder)
    {
        foreach (var name in Names)
        {
            using var rig = Prepare(name);
            using (var host = rig.Host(PublishedTicks, Options()))
                host.Until(() => host.Pipeline.Counters.TicksPublished == PublishedTicks, "the first ticks");

            if (rig.Host(StoredTicks, Options(StopWhenStored)).Outcome() is not OperationCanceledException)
                throw new InvalidOperationException("The pipeline did not stop where it should have.");

            var sample = Directory.CreateDirectory(Path.Combine(folder, $"v{StoredEntry.FormatVersion}", name)).FullName;
            CopyCompacted(Path.Combine(rig.State, StateFolder.DatabaseName), Path.Combine(sample, StateFolder.DatabaseName));

            var metrics = rig.Settings["metrics"].AsArray().Select(metric => $"  {metric.ToJsonString()}");
            File.WriteAllText(Path.Combine(sample, MetricsFile), $"[\n{string.Join(",\n", metrics)}\n]\n");

            var claims = rig.ReadOn(rig.Ledger).Select(record => Encoding.UTF8.GetString(record.Value));
            File.WriteAllLines(Path.Combine(sample, LedgerFile), claims);
        }
    }

    // Without its free pages the file is a fraction of the size.
    private static void CopyCompacted(string database, string copy)
    {
        File.Delete(copy);
        using var state = new SqliteConnection($"Data Source={database};Pooling=false");
        state.Open();
        using var vacuum = new SqliteCommand("VACUUM INTO $copy", state) { Parameters = { new("$copy", copy) } };
        vacuum.ExecuteNonQuery();
    }

    private static void StopWhenStored(Step step)
    {
        if (step == Step.Stored)
            throw new OperationCanceledException();
    }
}
