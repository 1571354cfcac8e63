using System.Diagnostics.Metrics;
using System.Text;
using Confluent.Kafka;
using Microsoft.Extensions.DependencyInjection;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Hosting;

/// <summary>Metrics in C#, from topic to topic. The oracle is that of the pipeline file.</summary>
public sealed class MetricsInCodeTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AcrossARestart_TheyEqualTheOracle_WhateverElseIsInTheTopic(bool capped)
    {
        string[] junk = ["", "null", "[1]", "{\"time\":\"2024-01-01T00:00:01Z\",\"user\":\"u\",\"stars\":\"secret\"}", "\u00ff{"];
        using var rig = new Rig(capped: capped);
        rig.Produce(junk.Select(Encoding.Latin1.GetBytes));
        rig.Feed(0, 12, count: 600);
        using (var first = Host(rig, ticksPassed: 5))
        {
            rig.AwaitTicks(5);
            Assert.Equal(1, first.Pipeline.Counters.Rejections[RejectionCause.NotOfType]);
            first.Dispose();
            Assert.DoesNotContain("secret", first.Text);
        }

        rig.Feed(5, 12);
        Host(rig).Finish();

        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void InACluster_TheyEqualTheOracle()
    {
        using var rig = new Rig(capped: true).AsCluster();
        rig.Feed(0, 12, count: 600);

        Host(rig, role: PipelineRole.Reader);
        Host(rig, role: PipelineRole.Releaser).Finish();

        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void TheyHaveTheNoiseOfTheSameMetricsInAFile()
    {
        using var inFile = new Rig(capped: true);
        using var inCode = new Rig(capped: true);

        inFile.Host().Finish();
        Host(inCode).Finish();

        static IEnumerable<(string, DateTimeOffset, double?)> Noise(Rig rig) => rig.Releases.All
            .Where(sent => sent.Series != "noisy")
            .Select(sent => (sent.Series, sent.Release.Time, sent.Release.StdDev))
            .Order();
        Assert.Equal(6 * 12, Noise(inCode).Count());
        Assert.Equal(Noise(inFile), Noise(inCode));
    }

    [Fact]
    public void ChangedMetric_IsRefusedByName_AndSoIsAFilesMetricOfTheSameName()
    {
        using var rig = new Rig();
        HostedPipeline Sum(int ticks) => rig.Host(
            services => services.AddDurablePipeline<Viewing>(rig.SectionForCode, (events, privacy) =>
                [events.PrivateWindowSum(privacy.Share(0.3, "stars"), TimeSpan.FromMinutes(ticks), each => each.Stars, 0, 5)]));
        Sum(4).Finish();

        Assert.Contains("'window' of the metric 'stars'", Assert.IsType<PrivacyBudgetException>(Sum(6).Outcome()).Message);
        Assert.Contains("of the metric 'stars'", Assert.IsType<PrivacyBudgetException>(rig.Host().Outcome()).Message);
    }

    [Fact]
    public void TypeThatCannotBeRead_IsRefusedBeforeTheHostStarts()
    {
        using var rig = new Rig();
        var services = new ServiceCollection();
        var definition = new PipelineDefinition<string>(rig.SectionForCode, CountOf);

        var asJson = Record.Exception(() => services.AddDurablePipeline<IDisposable>(rig.SectionForCode, CountOf));
        var asText = Record.Exception(() => services.AddDurablePipeline(definition, Deserializers.Utf8));

        Assert.Contains("cannot make a IDisposable", asJson.Message);
        Assert.StartsWith("input.time: ", asText.Message);
    }

    [Fact]
    public void LatestReleases_AreGaugesOfAMeterOfTheirOwn()
    {
        using var rig = new Rig();
        Dictionary<string, double> gauges = [];
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Name == "RxPrivacy.Releases")
                listener.EnableMeasurementEvents(instrument);
        };
        listener.SetMeasurementEventCallback<double>((gauge, value, tags, _) =>
        {
            if (rig.Name.Equals(tags[0].Value))
                gauges.Add($"{gauge.Name} {string.Join('/', tags[1..].ToArray().Select(tag => tag.Value))}", value);
        });
        listener.Start();
        rig.Feed(0, 12);

        var host = Host(rig, ticksPassed: 5);
        host.Until(() => host.Pipeline.Counters.TicksPublished == 5, "the ticks");
        listener.RecordObservableInstruments();

        var drama = rig.Releases.Find("genres/Drama", rig.Timeline.StartOf(5));
        Assert.Equal(4 * 7, gauges.Count);
        Assert.Equal(drama.Value, gauges["rxprivacy.release.value genres/Drama"]);
        Assert.Equal(drama.StdDev, gauges["rxprivacy.release.std_dev genres/Drama"]);
    }

    private static IPrivateMetric[] CountOf<T>(IObservable<T> events, PrivacyPipeline<T> privacy) =>
        [events.PrivateDecayedCount(privacy.Share(1, "count"), Decay.None)];

    private static HostedPipeline Host(Rig rig, long? ticksPassed = null, PipelineRole role = PipelineRole.Standalone)
    {
        var options = new DurablePipelineOptions { Role = role };
        return rig.Host(host => host.AddDurablePipeline<Viewing>(rig.SectionForCode, CodedMetrics.Of, options), ticksPassed);
    }
}
