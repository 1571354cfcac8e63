using System.Collections.Concurrent;
using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using PuppeteerSharp;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Worker.Tests.Commands;

namespace RxPrivacy.Worker.Tests.Dashboard;

public sealed class LivePageTests
{
    private const string Address = @"live page.* at (http://127\.0\.0\.1:\d+)";
    private const string Hostile = "<img src=x onerror=\"document.title='broken'\">\\";

    [Fact]
    public async Task InABrowser_ItFollowsTheReleases_KeepsKeysAsText_AndAsksOnlyItsOwnServer()
    {
        await using var browser = await Chromium.StartAsync();
        using var rig = new Rig(ticks: null, liveTick: TimeSpan.FromMilliseconds(500));
        rig.Settings["metrics"][2]["keys"].AsArray().Add(Hostile);
        var worker = rig.Start("--serve", "0");
        var url = worker.AwaitLog(Address);
        var page = await browser.NewPageAsync();
        page.DefaultTimeout = 90_000;
        ConcurrentBag<string> asked = [];
        page.Request += (_, sent) => asked.Add(sent.Request.Url);

        await page.GoToAsync(url);
        await page.WaitForSelectorAsync("svg polygon");
        var before = await page.EvaluateExpressionAsync<string>("document.querySelector('section .note').textContent");
        await page.WaitForFunctionAsync("before => document.querySelector('section .note').textContent !== before", before);

        Assert.Equal(["total", "stars", "genres", "films", "noisy", "Budget"], await TextsAsync(page, "h2"));
        Assert.Contains(Hostile, await TextsAsync(page, "th"));
        Assert.Null(await page.QuerySelectorAsync("img"));
        Assert.All(asked, address => Assert.Contains(address, (string[])[$"{url}/", $"{url}/panels", "data:,"]));
        Assert.InRange(await page.LeastContrastAsync("light"), 4.5, 21);
        Assert.InRange(await page.LeastContrastAsync("dark"), 4.5, 21);

        worker.Kill();
        await page.WaitForSelectorAsync("#lost", new() { Visible = true });
    }

    [Fact]
    public async Task Scrapes_GiveThePublishedValuesAndNothingElse_AlsoAfterARestart()
    {
        // Three ticks have ended, and the next will not during the test.
        using var rig = new Rig(ticks: null, liveTick: TimeSpan.FromDays(1));
        rig.Settings["start"] = rig.Timeline.StartOf(-3);
        rig.Settings["metrics"][2]["keys"] = new JsonArray("Drama", Hostile);
        rig.Settings["metrics"][0]["by"] = new JsonArray("genre", "stars");
        rig.Settings["metrics"][0]["groups"] = new JsonArray(new JsonArray("a/b"), new JsonArray(5));
        rig.Feed(-3, 0);
        using var client = new HttpClient();
        string Scrape(string url)
        {
            var text = "";
            var thirdTicksEnd = $" {(rig.Timeline.Start - DateTime.UnixEpoch).TotalSeconds}\n";
            Wait.Until(
                () =>
                {
                    text = client.GetStringAsync($"{url}/metrics").Result;
                    return text.Contains(thirdTicksEnd, StringComparison.Ordinal);
                },
                "the third tick");
            return text;
        }

        var worker = rig.Start("--serve", "0", "--counters", "0");
        var url = worker.AwaitLog(Address);
        var first = Scrape(url);

        var published = rig.Releases.Find("noisy", rig.Timeline.Start);
        double Gauge(string name)
        {
            var sample = Regex.Match(first, $@"rxprivacy_release_{name}{{pipeline=""{rig.Name}"",metric=""noisy""}} (\S+)");
            return double.Parse(sample.Groups[1].Value, CultureInfo.InvariantCulture);
        }

        Assert.Equal(
            (published.Value, published.Low, published.High, published.StdDev),
            (Gauge("value"), Gauge("low"), Gauge("high"), Gauge("std_dev")));
        Assert.Contains("""key="<img src=x onerror=\"document.title='broken'\">\\"} """, first);
        Assert.Contains("""metric="total",group="a/b/5",group_1="a/b",group_2="5"} """, first);
        Assert.All(first.TrimEnd().Split('\n'), line => Assert.Matches("^(# (HELP|TYPE) )?rxprivacy_release_", line));
        Assert.Equal(first, Scrape(url));
        var ready = await client.GetAsync($"{url}/ready", TestContext.Current.CancellationToken);
        Assert.Equal(HttpStatusCode.NotFound, ready.StatusCode);

        worker.Signal("TERM");
        Assert.Equal(0, worker.ExitCode());
        Assert.Equal(first, Scrape(rig.Start("--serve", "0").AwaitLog(Address)));
    }

    [Fact]
    public async Task DemoWithServe_GoesOnPastItsTable_UntilStopped()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs signals.");
        using var demo = WorkerProcess.Worker("demo", "--serve");
        Wait.Until(() => demo.Out.Contains("Budget spent", StringComparison.Ordinal), "the table", demo.ToString);
        using var client = new HttpClient();

        var url = Regex.Match(demo.Out, Address).Groups[1].Value;
        Assert.Contains("<bdi>Documentary</bdi>", await client.GetStringAsync(url, TestContext.Current.CancellationToken));

        demo.Signal("TERM");
        Assert.Equal(0, demo.ExitCode());
    }

    [Fact]
    public void ServeOnAReader_IsWrongUsage()
    {
        var outcome = CommandRig.Run("run", "pipeline.json", "--role", "reader", "--serve", "0");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("Give it to the releaser", outcome.Error);
    }

    private static Task<string[]> TextsAsync(IPage page, string selector) =>
        page.EvaluateExpressionAsync<string[]>($"[...document.querySelectorAll('{selector}')].map(h => h.textContent)");
}
