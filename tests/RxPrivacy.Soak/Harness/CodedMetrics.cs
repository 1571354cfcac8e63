using System.Reactive.Linq;
using System.Text;
using Microsoft.Extensions.Configuration;

namespace RxPrivacy.Soak.Harness;

/// <summary><see cref="Oracle.Metrics"/>, written in C#.</summary>
internal static class CodedMetrics
{
    public static IConfiguration Section(string json) =>
        new ConfigurationBuilder().AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes(json))).Build();

    public static IEnumerable<IPrivateMetric> Of(IObservable<Viewing> viewings, PrivacyPipeline<Viewing> privacy)
    {
        var stars = viewings.Where(viewing => viewing.Stars >= 0).Select(viewing => viewing.Stars);
        var window = Decay.Window(Oracle.WindowTicks);
        yield return viewings.PrivateDecayedCount(privacy.Share(0.15, "total"), Decay.None);
        yield return stars.PrivateDecayedSum(privacy.Share(0.3, "stars").For<int>(), window, count => count, 0, 5);
        yield return viewings.PrivateDecayedHistogram(privacy.Share(0.1, "genres"), window, each => each.Genre, Viewing.Genres);
        yield return viewings.PrivateDistinctCount(privacy.Share(0.15, "films"), viewing => viewing.Film);
        if (privacy.Delta > 0)
            yield return viewings.PrivateDecayedHistogram(privacy.Share(0.2, "found"), Decay.Window(1), viewing => viewing.Genre);

        yield return viewings.PrivateDecayedCount(privacy.Share(0.000001, "noisy"), Decay.Exponential(0.8));
    }
}
