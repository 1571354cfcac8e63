using RxPrivacy.Definitions.Releases;
using RxPrivacy.Releases;
using static RxPrivacy.Web.Formatting.Readable;

namespace RxPrivacy.Web.Dashboard;

/// <summary>A release's value and interval, as they stand beside a bar or in a legend.</summary>
internal static class FigureText
{
    public static Markup Of(Figure figure) => figure.HasValue
        ? Markup.Of($"<b>{Number(figure.Value)}</b> <small>{Number(figure.Low)} to {Number(figure.High)}</small>")
        : Markup.Of($"<small>{ReleaseRecord.TooLittleData}</small>");
}
