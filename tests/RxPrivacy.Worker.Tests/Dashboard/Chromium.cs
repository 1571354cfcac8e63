using PuppeteerSharp;

namespace RxPrivacy.Worker.Tests.Dashboard;

/// <summary>A headless browser that can reach nothing but loopback.</summary>
internal static class Chromium
{
    private static readonly string[] Names = ["chromium", "chromium-browser", "google-chrome"];

    /// <summary>Skips the test if there is no browser.</summary>
    public static Task<IBrowser> StartAsync()
    {
        var path = Environment.GetEnvironmentVariable("RXPRIVACY_TEST_BROWSER") ?? FindOnPath();
        Assert.SkipUnless(File.Exists(path), "It needs a browser: put chromium on PATH, or name one in RXPRIVACY_TEST_BROWSER.");

        // Chromium does not start as root with its sandbox on.
        string[] asRoot = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
        return Puppeteer.LaunchAsync(new()
        {
            ExecutablePath = path,
            Headless = true,
            Timeout = 90_000,
            Args =
            [
                "--disable-gpu",
                "--disable-quic",
                "--disable-component-update",
                "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",
                .. asRoot,
            ],
        });
    }

    /// <summary>The least WCAG contrast of any text against its card, in a colour scheme.</summary>
    public static async Task<double> LeastContrastAsync(this IPage page, string scheme)
    {
        await page.EmulateMediaFeaturesAsync([new() { MediaFeature = MediaFeature.PrefersColorScheme, Value = scheme }]);
        return await page.EvaluateFunctionAsync<double>("""
            () => {
              const linear = c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4;
              const weights = [0.2126, 0.7152, 0.0722];
              const channels = colour => colour.match(/[\d.]+/g).slice(0, 3);
              const light = colour => channels(colour).reduce((sum, c, i) => sum + weights[i] * linear(c / 255), 0.05);
              return Math.min(...[...document.querySelectorAll("h1, h2, p, th, b, small, svg text")].map(element => {
                const style = getComputedStyle(element);
                const ink = element.closest("svg") ? style.fill : style.color;
                const paper = getComputedStyle(element.closest("section, body")).backgroundColor;
                const ratio = light(ink) / light(paper);
                return Math.max(ratio, 1 / ratio);
              }));
            }
            """);
    }

    private static string? FindOnPath()
    {
        var folders = Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator);
        var candidates = folders.SelectMany(folder => Names.Select(name => Path.Combine(folder, name)));
        return candidates.FirstOrDefault(File.Exists);
    }
}
