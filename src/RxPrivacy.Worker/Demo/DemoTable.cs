using RxPrivacy.Kafka;
using RxPrivacy.Specs;
using RxPrivacy.Web.Formatting;
using static System.FormattableString;

namespace RxPrivacy.Worker.Demo;

/// <summary>Prints the demo's releases beside the true values, a row for each tick.</summary>
internal sealed class DemoTable(Audience audience, int ticks, TextWriter output)
{
    private static readonly string CellHeading = $"{"private",17}{"true",9}";

    private readonly int _releasesPerTick = audience.Pipeline.Metrics.Sum(metric => metric.Spec.Bins);

    // The rows that are not yet printed, by tick. A row holds each release under its key, its group, or else its metric.
    private readonly Dictionary<long, Dictionary<string, PublishedRelease>> _arriving = [];
    private Dictionary<string, PublishedRelease> _lastRow = [];
    private long _rowsShown;

    public void Introduce()
    {
        var window = Invariant($"last {DemoPipeline.WindowTicks} s");
        output.WriteLine($"""
            Made-up viewings go to the Kafka topic "views", on a broker inside this process. Every second the worker publishes
            differentially private statistics to "views-private". ± gives each one's 95% interval. The true values are here
            only because the data is made up: a real pipeline never shows them.

                  {"views, " + window,26}  {"minutes, " + window,26}  {"distinct viewers so far",26}
            tick  {CellHeading}  {CellHeading}  {CellHeading}
            """);
    }

    /// <summary>
    /// Takes a release. Partitions interleave, so a row waits until its tick is whole. True once the last row is printed.
    /// </summary>
    public bool Show(PublishedRelease release)
    {
        // A release is dated at its tick's end, which is the start of the next.
        var tick = audience.Timeline.TickOf(release.Time.UtcTicks) - 1;
        if (tick >= _rowsShown)
        {
            _arriving.TryAdd(tick, []);
            _arriving[tick][release.Key ?? release.Group?[0] ?? release.Metric] = release;
        }

        while (_rowsShown < ticks && _arriving.TryGetValue(_rowsShown, out var row) && row.Count == _releasesPerTick)
        {
            WriteRow(_rowsShown, row);
            _arriving.Remove(_rowsShown);
            _lastRow = row;
            _rowsShown++;
        }

        return _rowsShown == ticks;
    }

    public void Conclude()
    {
        WriteGenres();
        WriteDevices();
        WriteBudget();
    }

    private static string Cell(PublishedRelease release, double? truth)
    {
        // Adding zero turns -0 into 0.
        var value = Math.Round(release.Value.GetValueOrDefault()) + 0.0;
        var margin = (release.High - release.Low) / 2;
        var released = Invariant($"{value:N0} ± {margin:N0}");
        return Invariant($"{released,17}{truth,9:N0}");
    }

    private void WriteRow(long tick, Dictionary<string, PublishedRelease> row)
    {
        var truth = audience.Truth.At(tick);
        var views = Cell(row["views"], truth?.Views);
        var minutes = Cell(row["minutes"], truth?.Minutes);
        var viewers = Cell(row["viewers"], truth?.Viewers);
        output.WriteLine(Invariant($"{tick + 1,4}  {views}  {minutes}  {viewers}"));
    }

    private void WriteGenres()
    {
        var title = Invariant($"Views by genre, with a half-life of {DemoPipeline.HalfLifeTicks} s.");
        output.WriteLine($"\n{title} Values are unbiased, so a small one can be negative.\n{"",12}{CellHeading}");
        var truth = audience.Truth.At(_rowsShown - 1);
        foreach (var genre in audience.Pipeline.Metrics.SelectMany(metric => metric.Keys))
            output.WriteLine($"{genre,-12}{Cell(_lastRow[genre], truth?.Genres[genre])}");
    }

    private void WriteDevices()
    {
        output.WriteLine($"\nActive users of the last minute, by device. Each counts for one device.\n{"",12}{CellHeading}");
        var truth = audience.Truth.At(_rowsShown - 1);
        foreach (var device in DemoPipeline.Devices)
            output.WriteLine($"{device,-12}{Cell(_lastRow[device], truth?.ActiveByDevice.GetValueOrDefault(device))}");
    }

    private void WriteBudget()
    {
        var epsilon = audience.Pipeline.Spec.Epsilon;
        var metrics = audience.Pipeline.MetricSpecs;
        var spent = metrics.Sum(EpsilonOf);
        var parts = metrics.Select(metric => Invariant($"{metric.Name} {EpsilonOf(metric):0.##}"));
        var releases = _rowsShown * _releasesPerTick;
        output.WriteLine(Invariant($"\nBudget spent: ε = {spent:0.##} of {epsilon} ({string.Join(", ", parts)})."));
        output.WriteLine($"That covers all {releases} releases, and would cover every later one: it does not grow with time.");
        output.WriteLine(Guarantee.Describe(audience.Pipeline.Spec));

        double EpsilonOf(MetricSpec metric) => metric.Share.ToDouble() * epsilon;
    }
}
