using System.Diagnostics;
using System.Text;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Tests;
using RxPrivacy.Worker.Files;
using RxPrivacy.Worker.Files.Text;
using static System.FormattableString;

namespace RxPrivacy.Benchmarks;

/// <summary>
/// How the time to read a hostile file grows with its size. Four times the size should take about four times as long.
/// </summary>
internal static class ParserGrowth
{
    private const int Repeats = 3;

    private static readonly int[] Sizes = [100_000, 1_000_000, 4_000_000];

    private static readonly PipelineDefinition Pipeline = PipelineFile.Parse("""
        {"name":"p","epsilon":1,"tick":"1h","input":{"time":"time"},
         "metrics":[{"name":"m","kind":"histogram","key":"key","keys":["a"],"value":"value","min":0,"max":1}]}
        """);

    public static void Print(TextWriter output)
    {
        output.WriteLine("| Input | 100 KB, ms | 1 MB, ms | 4 MB, ms | 4 MB / 1 MB |");
        output.WriteLine("| --- | --- | --- | --- | --- |");
        foreach (var (name, input) in HardInputs.All)
        {
            var times = Array.ConvertAll(Sizes, size => LeastMilliseconds(Encoding.UTF8.GetBytes(input(size))));
            var growth = times[2] / times[1];
            output.WriteLine(Invariant($"| {name} | {times[0]:F1} | {times[1]:F1} | {times[2]:F1} | {growth:F1} |"));
        }
    }

    private static double LeastMilliseconds(byte[] content) => Enumerable.Range(0, Repeats).Min(_ => Milliseconds(content));

    private static double Milliseconds(byte[] content)
    {
        var events = new EventReader(Pipeline, new ItemHasher(ItemHasher.NewKey()), new RejectionCounts());
        using var files = new EventFiles([InputFile.StandardInput], new MemoryStream(content), events);
        var clock = Stopwatch.StartNew();
        try
        {
            while (files.Read())
                continue;
        }
        catch (InputException)
        {
            // The time to a refusal counts like any other.
        }

        return clock.Elapsed.TotalMilliseconds;
    }
}
