using System.Security.Cryptography;
using System.Text;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Web.Formatting;

namespace RxPrivacy.Web.Dashboard;

/// <summary>
/// The HTML document around the <see cref="Panels"/>. It holds its own style and script, and its policy lets it load nothing
/// else.
/// </summary>
internal static class Page
{
    private static readonly string Style = Resource("page.css");
    private static readonly string Script = Resource("page.js");
    private static readonly string ScriptHash = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Script)));

    /// <summary>A page that keeps fetching its panels.</summary>
    public static string Live(PipelineDefinition pipeline, Markup panels)
    {
        const string Lost = "The worker does not answer. These are the last releases that came.";
        var warning = Markup.Of($"""<p id="lost" class="warning" hidden>{Lost}</p>""");
        var body = Markup.Of($"{warning}<main>{panels}</main><script>{Markup.Trusted(Script)}</script>");
        return Document(pipeline, body, alsoAllowed: $"; script-src 'sha256-{ScriptHash}'; connect-src 'self'");
    }

    /// <summary>A page with no script.</summary>
    public static string Report(Board board, string? warning, string? note)
    {
        var banner = warning is null ? Markup.Empty : Markup.Of($"""<p class="warning">{warning}</p>""");
        var body = Markup.Of($"""{banner}<main>{Panels.Of(board)}</main><p class="note">{note}</p>""");
        return Document(board.Pipeline, body, alsoAllowed: "");
    }

    private static string Document(PipelineDefinition pipeline, Markup body, string alsoAllowed)
    {
        var spec = pipeline.Spec;
        var policy = Markup.Of($"default-src 'none'; style-src 'unsafe-inline'; img-src data:{alsoAllowed}");
        var confidence = Readable.Percent(spec.Confidence);
        var html = Markup.Of($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{policy}">
            <link rel="icon" href="data:,">
            <title>{pipeline.Name} · RxPrivacy</title>
            <style>{Markup.Trusted(Style)}</style>
            </head>
            <body>
            <header>
            <h1><bdi>{pipeline.Name}</bdi></h1>
            <p class="note">ε = {spec.Epsilon}, δ = {spec.Delta:0.######e0;;0}. {Guarantee.Describe(spec)}
            A release every {Durations.Format(pipeline.Tick)}. Bands and ranges are {confidence} intervals.
            Charts show each tick at its end, in {pipeline.Grid.Days.Zone.Id}.</p>
            </header>
            {body}
            </body>
            </html>

            """);
        return html.ToString();
    }

    private static string Resource(string name)
    {
        using var text = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return text.ReadToEnd().ReplaceLineEndings("\n");
    }
}
