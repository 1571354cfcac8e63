using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Specs;
using static RxPrivacy.Web.Formatting.Readable;

namespace RxPrivacy.Web.Dashboard;

/// <summary>The sections of a page: one for each metric, and one for the budget.</summary>
internal static class Panels
{
    // Anything less is what rounding left of no share at all.
    private const double LeastShare = 1e-10;

    public static Markup Of(Board board)
    {
        var metrics = board.Histories.Select(history => MetricPanel(history, board.Pipeline.Grid));
        return Markup.Of($"{metrics}{BudgetPanel(board)}");
    }

    private static Markup MetricPanel(MetricHistory history, Timeline ticks)
    {
        var metric = history.Metric;
        var asOf = history.Time is { } time ? $" · {ReleaseRecord.TimeText(time)}" : "";
        var by = metric.GroupFields.Count > 0 ? $" by {string.Join(" and ", metric.GroupFields)}" : "";
        var note = Markup.Of($"""<p class="note">{metric.KindName}{by}, {metric.DecayName}{asOf}</p>""");
        return Markup.Of($"<section><h2><bdi>{metric.Name}</bdi></h2>{note}{MetricCharts.Of(history, ticks)}</section>");
    }

    private static Markup BudgetPanel(Board board)
    {
        List<BudgetPart> parts = [];
        foreach (var metric in board.Pipeline.MetricSpecs)
            parts.Add(new(metric.Name, metric.Share.ToDouble(), "bar"));

        parts.Add(new("removed metrics", board.RetiredShare, "bar idle"));
        var spent = parts.Sum(part => part.Share);
        parts.Add(new("unspent", 1 - spent, "bar idle"));

        var rows = parts.Where(part => part.Share > LeastShare).Select(part => BudgetRow(part, board.Pipeline.Spec));
        var note = Markup.Of($"""<p class="note">One budget covers every release, past and future.</p>""");
        return Markup.Of($"<section><h2>Budget</h2>{note}<table>{rows}</table></section>");
    }

    private static Markup BudgetRow(BudgetPart part, PipelineSpec spec)
    {
        var percent = 100 * part.Share;
        var bar = Markup.Of($"""<i class="{part.Class}" style="left:0;width:{percent:0.##}%"></i>""");

        // With δ above 0 it is the shares that add up, and not the metrics' ε.
        var epsilon = spec.Delta == 0 ? $"ε = {Number(spec.Epsilon * part.Share)}" : "";
        return Markup.Of($"""
            <tr><th title="{part.Name}"><bdi>{part.Name}</bdi></th><td class="track">{bar}</td>
            <td><b>{Number(percent)}%</b> <small>{epsilon}</small></td></tr>
            """);
    }

    private sealed record BudgetPart(string Name, double Share, string Class);
}
