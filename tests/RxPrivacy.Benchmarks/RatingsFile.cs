using System.Text;
using static System.FormattableString;

namespace RxPrivacy.Benchmarks;

/// <summary>Generated ratings in no order of time, over 720 ticks, and a pipeline of four metrics for them.</summary>
internal static class RatingsFile
{
    public const string Pipeline = """
        {
          "name": "ratings", "epsilon": 1, "tick": "1h", "start": "2024-01-01T00:00:00Z", "end": "2024-01-31T00:00:00Z",
          "input": { "time": "time" },
          "metrics": [
            { "name": "ratings", "kind": "count", "window": "7d" },
            { "name": "drama_stars", "kind": "sum", "value": "rating", "min": 0, "max": 10, "window": "7d",
              "where": [{ "field": "genre", "equals": "Drama" }] },
            { "name": "genres", "kind": "histogram", "key": "genre", "halfLife": "2d",
              "keys": ["Action", "Comedy", "Crime", "Drama", "Horror", "Opera"] },
            { "name": "raters", "kind": "distinct", "key": "user" }
          ]
        }
        """;

    private static readonly DateTime Start = new(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly string[] Genres = ["Action", "Comedy", "Crime", "Drama", "Horror", "Opera"];

    public static void Write(Stream stream, int rows, bool isJson, int users = 20_000)
    {
        using var text = new StreamWriter(stream, new UTF8Encoding(false), 1 << 16, leaveOpen: true);
        var random = new Random(1);
        text.Write(isJson ? "" : "time,user,movie,genre,rating\n");
        for (var row = 0; row < rows; row++)
        {
            var time = Start.AddSeconds(random.Next(720 * 3600));
            var user = random.Next(users);
            var movie = random.Next(1_000_000, 9_999_999);
            var genre = Genres[random.Next(Genres.Length)];
            var rating = random.Next(11);
            text.Write(isJson ? JsonLine(time, user, movie, genre, rating) : CsvLine(time, user, movie, genre, rating));
            text.Write('\n');
        }
    }

    private static string JsonLine(DateTime time, int user, int movie, string genre, int rating) => Invariant(
        $$"""{"time":"{{time:s}}Z","user":"user-{{user}}","movie":{{movie}},"genre":"{{genre}}","rating":{{rating}}}""");

    private static string CsvLine(DateTime time, int user, int movie, string genre, int rating) =>
        Invariant($"{time:s}Z,user-{user},{movie},{genre},{rating}");
}
