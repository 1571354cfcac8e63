using System.Text.Json;
using BenchmarkDotNet.Attributes;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Worker.Commands;
using RxPrivacy.Worker.Files;
using RxPrivacy.Worker.Shell;
using Sylvan.Data.Csv;

namespace RxPrivacy.Benchmarks;

/// <summary>One row of a file of two million, in the whole command and in parsing alone.</summary>
[Config(typeof(SteadyState))]
public class ReplayBenchmarks
{
    private const int Rows = 2_000_000;

    private static readonly JsonSerializerOptions CamelCase = new() { PropertyNamingPolicy = JsonNamingPolicy.CamelCase };

    private DirectoryInfo _folder;

    [Params("csv", "jsonl")]
    public string Format { get; set; }

    private string Pipeline => Path.Combine(_folder.FullName, "pipeline.json");

    private string Events => Path.Combine(_folder.FullName, $"events.{Format}");

    [GlobalSetup]
    public void SetUp()
    {
        _folder = Directory.CreateTempSubdirectory("rxprivacy-benchmark-");
        File.WriteAllText(Pipeline, RatingsFile.Pipeline);
        using var file = File.Create(Events);
        RatingsFile.Write(file, Rows, Format == "jsonl");
    }

    [GlobalCleanup]
    public void CleanUp() => _folder.Delete(recursive: true);

    /// <summary>Sylvan's or System.Text.Json's parser alone, reading the four fields that the pipeline uses.</summary>
    [Benchmark(Baseline = true, OperationsPerInvoke = Rows)]
    public async Task<double> ParseWithALibrary()
    {
        var sum = 0.0;
        if (Format == "csv")
        {
            using var csv = CsvDataReader.Create(Events);
            while (csv.Read())
            {
                var textLength = csv.GetFieldSpan(1).Length + csv.GetFieldSpan(3).Length;
                sum += csv.GetDateTimeOffset(0).UtcTicks + textLength + csv.GetDouble(4);
            }
        }
        else
        {
            using var file = File.OpenRead(Events);
            await foreach (var row in JsonSerializer.DeserializeAsyncEnumerable<Row>(file, topLevelValues: true, CamelCase))
                sum += row.Rating;
        }

        return sum;
    }

    /// <summary>The command's own reading, with the events thrown away.</summary>
    [Benchmark(OperationsPerInvoke = Rows)]
    public long ParseAsReplayDoes()
    {
        var events = new EventReader(PipelineFile.Load(Pipeline), new ItemHasher(ItemHasher.NewKey()), new RejectionCounts());
        using var files = new EventFiles([Events], Stream.Null, events);
        while (files.Read())
            continue;

        return files.Rows;
    }

    [Benchmark(OperationsPerInvoke = Rows)]
    public async Task Replay()
    {
        using var terminal = new Terminal(Stream.Null, Stream.Null, TextWriter.Null);
        if (await CommandTable.RunAsync(["replay", Pipeline, Events], terminal) != ExitCode.Done)
            throw new InvalidOperationException("The replay failed.");
    }

    private sealed record Row(DateTimeOffset Time, string User, string Genre, double Rating);
}
