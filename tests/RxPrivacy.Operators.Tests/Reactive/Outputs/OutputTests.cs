using System.Diagnostics.Metrics;
using System.Reactive.Linq;
using System.Reactive.Subjects;
using Microsoft.Reactive.Testing;
using OpenTelemetry;
using OpenTelemetry.Metrics;

namespace RxPrivacy.Operators.Tests.Reactive.Outputs;

public sealed class OutputTests : IDisposable
{
    private readonly TestScheduler _scheduler = new();
    private readonly Subject<Sale> _sales = new();
    private readonly Meter _meter = new($"shop-{Guid.NewGuid()}");

    [Fact]
    public async Task ReadAllAsync_GivesEveryRelease_ToAReaderThatFallsBehind()
    {
        Sale[] sales = [new(0), new(2), new(2.5)];
        var counts = sales.ToObservable().PrivateDecayedCount(Sale.Recorded(3).Share(1), Decay.Window(1));
        var stop = TestContext.Current.CancellationToken;

        var releases = await counts.ReadAllAsync(stop).ToListAsync(stop);

        Assert.Equal([1, 0, 2], releases.Select(release => release.Value));
        await Assert.ThrowsAsync<PrivacyBudgetException>(async () => await counts.ReadAllAsync(stop).ToListAsync(stop));
    }

    [Fact]
    public async Task ReadAllAsync_SpendsNothingUntilEnumerated_AndUnsubscribesWhenCancelled()
    {
        var privacy = Live(UnsafeNoise.None);
        using var cancellation = new CancellationTokenSource();
        var releases = _sales.PrivateDecayedCount(privacy.Share(1), Decay.None).ReadAllAsync(cancellation.Token);
        Assert.Equal(0, privacy.Spent);

        var first = releases.FirstAsync(TestContext.Current.CancellationToken).AsTask();
        Assert.True(_sales.HasObservers);
        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => first);
        Assert.False(_sales.HasObservers);
    }

    [Fact]
    public void Gauges_HaveASeriesForEachGroup()
    {
        var share = Live(UnsafeNoise.None).Share(1).By(sale => sale.Shop, ["a", "b"]);
        using var export = _sales.PrivateDecayedCount(share, Decay.None).ExportTo(_meter, "sales");
        List<string> seen = [];
        using var listener = new MeterListener();
        listener.InstrumentPublished = (gauge, _) =>
        {
            if (gauge.Meter == _meter && gauge.Name == "sales")
                listener.EnableMeasurementEvents(gauge);
        };
        listener.SetMeasurementEventCallback<double>((_, value, tags, _) => seen.Add($"{string.Concat(tags.ToArray())} {value}"));
        listener.Start();

        _sales.OnNext(new(0, Shop: "b"));
        _scheduler.AdvanceBy(2 * Sale.Tick.Ticks);
        listener.RecordObservableInstruments();

        Assert.Equal(["[group, a] 0", "[group, b] 1"], seen.Order());
    }

    [Fact]
    public void OpenTelemetry_ExportsTheLatestRelease_AndCollectingDrawsNoNoise()
    {
        var privacy = Live(noise: null);
        var release = default(PrivateValue);
        var counts = _sales.PrivateDecayedCount(privacy.Share(1), Decay.None).Do(latest => release = latest);
        using var export = counts.ExportTo(_meter, "sales");
        Assert.Empty(Collect());

        _scheduler.AdvanceBy(2 * Sale.Tick.Ticks);

        var expected = new Dictionary<string, double>
        {
            ["sales"] = release.Value,
            ["sales.low"] = release.Low,
            ["sales.high"] = release.High,
            ["sales.std_dev"] = release.StdDev,
        };
        Assert.Equal(expected, Collect());
        Assert.Equal(expected, Collect());
        Assert.Single(privacy.Charges);
    }

    [Fact]
    public void Gauges_TagEachKey_LeaveOutWhatHasNoValue_AndEmptyWhenDisposed()
    {
        var privacy = Live(UnsafeNoise.None);
        var shops = _sales.PrivateDecayedHistogram(privacy.Share(0.5), Decay.Window(1), sale => sale.Shop, ["a", "b"]);
        var export = shops.ExportTo(_meter, "sales", tag: "shop");
        using var mean = _sales.PrivateMean(privacy.Share(0.5), Decay.None, sale => sale.Amount, 0, 1).ExportTo(_meter, "mean");
        _sales.OnNext(new(0, Shop: "b"));
        _scheduler.AdvanceBy(Sale.Tick.Ticks);

        var gauges = Collect();
        export.Dispose();

        Assert.Equal((8, 0, 1), (gauges.Count, gauges["sales shop=a"], gauges["sales shop=b"]));
        Assert.Empty(Collect());
    }

    [Fact]
    public void Gauges_EmptyAtAnError_WhichIsPassedOnOrThrown()
    {
        var counts = _sales.PrivateDecayedCount(Live(UnsafeNoise.None).Share(1), Decay.None);
        Exception error = null;
        using var export = counts.ExportTo(_meter, "sales", failure => error = failure);
        _scheduler.AdvanceBy(Sale.Tick.Ticks);

        _sales.OnError(new IOException());

        Assert.IsType<IOException>(error);
        Assert.Empty(Collect());
        Assert.Throws<PrivacyBudgetException>(() => counts.ExportTo(_meter, "again"));
    }

    public void Dispose()
    {
        _sales.Dispose();
        _meter.Dispose();
    }

    private PrivacyPipeline<Sale> Live(UnsafeNoise noise) => new(1, Sale.Tick, _scheduler) { UnsafeNoise = noise };

    private Dictionary<string, double> Collect()
    {
        List<MetricSnapshot> exported = [];
        using var provider = Sdk.CreateMeterProviderBuilder().AddMeter(_meter.Name).AddInMemoryExporter(exported).Build();
        provider.ForceFlush();
        Dictionary<string, double> gauges = [];
        foreach (var metric in exported)
        {
            foreach (var point in metric.MetricPoints)
            {
                var series = metric.Name;
                foreach (var (tag, value) in point.Tags)
                    series += $" {tag}={value}";

                gauges.Add(series, point.GetGaugeLastValueDouble());
            }
        }

        return gauges;
    }
}
