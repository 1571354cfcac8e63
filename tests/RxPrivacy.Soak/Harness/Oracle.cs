using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Settings;
using static System.FormattableString;

namespace RxPrivacy.Soak.Harness;

/// <summary>The metrics of a <see cref="Rig"/>, and their true values by brute force.</summary>
internal static class Oracle
{
    public const int WindowTicks = 4;

    /// <summary>At ε = 10⁶ all are exact but <c>noisy</c>, which would give away a tick that is measured twice.</summary>
    public static string Metrics(TimeSpan tick, bool withUnlistedKeys)
    {
        var window = Durations.Format(tick * WindowTicks);
        var unlisted = $$"""
            { "name": "found", "kind": "histogram", "key": "genre", "window": "{{Durations.Format(tick)}}", "share": 0.2 },
            """;
        return $$"""
            [
              { "name": "total", "kind": "count", "share": 0.15 },
              { "name": "stars", "kind": "sum", "value": "stars", "min": 0, "max": 5, "window": "{{window}}", "share": 0.3 },
              {
                "name": "genres", "kind": "histogram", "key": "genre", "keys": ["Drama", "Comedy", "Opera"],
                "window": "{{window}}", "share": 0.1
              },
              { "name": "films", "kind": "distinct", "key": "film", "share": 0.15 },
              {{(withUnlistedKeys ? unlisted : "")}}
              { "name": "noisy", "kind": "count", "halfLife": "{{window}}", "share": 0.000001 }
            ]
            """;
    }

    /// <summary>All that is wrong with the releases of some ticks: one missing, one with two values, or a wrong value.</summary>
    public static List<string> Faults(
        PipelineDefinition pipeline, IEnumerable<Viewing> input, ReleaseLog releases, long firstTick, long endTick)
    {
        var timeline = pipeline.TimelineFrom(default);
        var events = ByTick(input);
        var ofListedGenres = ByTick(input.Where(viewing => Viewing.Genres.Contains(viewing.Genre)));
        List<string> faults = [.. releases.Conflicts];
        var total = 0;
        HashSet<string> films = [];
        HashSet<string> found = [];
        for (var tick = firstTick; tick < endTick; tick++)
        {
            var time = timeline.EndOf(tick);
            var ages = Enumerable.Range(0, WindowTicks).Where(age => tick - age >= firstTick);
            List<Viewing> window = [.. ages.SelectMany(age => events[tick - age])];
            films.UnionWith(events[tick].Select(viewing => viewing.Film));
            total += events[tick].Count();
            Expect("total", total);
            Expect("stars", window.Sum(viewing => Math.Min(viewing.Stars, 5)));
            Expect("films", films.Count);
            Expect("noisy", null);
            foreach (var genre in Viewing.Genres)
                Expect($"genres/{genre}", ages.Sum(age => ofListedGenres[tick - age].Count(viewing => viewing.Genre == genre)));

            // A key is exact from the tick after the one in which it was selected.
            foreach (var genre in found)
                Expect($"found/{genre}", events[tick].Count(viewing => viewing.Genre == genre));

            string[] candidates = [.. Viewing.Genres, "Western"];
            found.UnionWith(candidates.Where(genre => releases.Find($"found/{genre}", time) is not null));

            void Expect(string series, int? truth)
            {
                if (releases.Find(series, time) is not { } release)
                    faults.Add($"{series} is missing at tick {tick}");
                else if (truth is not null && !(Math.Abs(release.Value.Value - truth.Value) < 0.5))
                    faults.Add(Invariant($"{series} is {release.Value} at tick {tick}, and should be {truth}"));
            }
        }

        if (pipeline.Metrics.Any(metric => metric.Name == "found") && (!found.Contains("Drama") || found.Contains("Opera")))
            faults.Add($"the selected keys are [{string.Join(", ", found)}]");

        return faults;

        // Each metric counts its cap among the events that it can use.
        ILookup<long, Viewing> ByTick(IEnumerable<Viewing> usable) =>
            Capped(pipeline, timeline, usable).ToLookup(viewing => timeline.TickOf(viewing.Time.Ticks));
    }

    private static IEnumerable<Viewing> Capped(PipelineDefinition pipeline, Timeline timeline, IEnumerable<Viewing> input) =>
        input
            .Where(viewing => viewing.Time >= timeline.Start)
            .GroupBy(viewing => (viewing.User, timeline.TickOf(viewing.Time.Ticks) / pipeline.Spec.CapPeriodTicks))
            .SelectMany(events => events.OrderBy(viewing => viewing.Time).Take(pipeline.Spec.MaxEventsPerUser ?? int.MaxValue));
}
