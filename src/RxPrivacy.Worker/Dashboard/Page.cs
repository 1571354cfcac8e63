using System.Security.Cryptography;
using System.Text;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Formatting;

namespace RxPrivacy.Worker.Dashboard;

/// <summary>The HTML document around the <see cref="Panels"/>. It holds its own style and script, and its policy lets it load nothing else.</summary>
internal static class Page
{
    private static readonly string Style = Resource("page.css");
    private static readonly string Script = Resource("page.js");
    private static readonly string ScriptHash = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Script)));

    /// <summary>A page that keeps fetching its panels.</summary>
    public static string Live(PipelineDefinition pipeline, Markup panels) => Document(
        pipeline,
        $"; script-src 'sha256-{ScriptHash}'; connect-src 'self'",
        Markup.Of($"""<p id="lost" class="warning" hidden>The worker does not answer. These are the last releases that came.</p><main>{panels}</main><script>{Markup.Trusted(Script)}</script>"""));

    /// <summary>A page with no script.</summary>
    public static string Report(Board board, string? warning, string? note) => Document(board.Pipeline, "", Markup.Of($"""
        {(warning is null ? default : Markup.Of($"""<p class="warning">{warning}</p>"""))}<main>{Panels.Of(board)}</main><p class="note">{note}</p>
        """));

    private static string Document(PipelineDefinition pipeline, string allowed, Markup body) => Markup.Of($"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:{allowed}">
        <link rel="icon" href="data:,">
        <title>{pipeline.Name} · RxPrivacy</title>
        <style>{Markup.Trusted(Style)}</style>
        </head>
        <body>
        <header>
        <h1><bdi>{pipeline.Name}</bdi></h1>
        <p class="note">ε = {pipeline.Spec.Epsilon}, δ = {pipeline.Spec.Delta:0.######e0;;0}. {Guarantee.Describe(pipeline.Spec)}
        A release every {Durations.Format(pipeline.Tick)}. Bands and ranges are {TextTable.Percent(pipeline.Spec.Confidence)} intervals; times are UTC.</p>
        </header>
        {body}
        </body>
        </html>

        """).ToString();

    private static string Resource(string name)
    {
        using var text = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return text.ReadToEnd().ReplaceLineEndings("\n");
    }
}
