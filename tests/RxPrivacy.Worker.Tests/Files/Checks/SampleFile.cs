using System.Text;

namespace RxPrivacy.Worker.Tests.Files.Checks;

/// <summary>A file as a list of pieces, between any two of which one more record can be put.</summary>
/// <param name="Pieces">The titles, header and records, each without the line ending after it.</param>
/// <param name="Input">Settings of <c>input</c> that it needs, with single quotes and a comma before each.</param>
/// <param name="Suffix">What follows a record, before the line ending.</param>
internal sealed record SampleFile(IReadOnlyList<string> Pieces, string Input = "", string Suffix = "")
{
    private const int Events = 12;
    private const string Columns = ",'columns':['t','u','k','v','note']";

    public static IReadOnlyDictionary<string, SampleFile> All { get; } = new Dictionary<string, SampleFile>
    {
        ["commas"] = new(["t,u,k,v,note", .. Rows(",", i => i == Events - 1 ? "TV 55\"" : "plain")]),
        ["title and semicolons"] = new(["Sales", "", "t;u;k;v;note", .. Rows(";", _ => "a, b")]),
        ["declared separator"] = new(["sep=~", "t~u~k~v~note", .. Rows("~", _ => "plain")]),
        ["line breaks"] = new(["t,u,k,v,note", .. Rows(",", i => i % 2 == 0 ? "\"two\n\"\"lines\"\"\"" : "\"ends\n\"")]),
        ["tabs, unquoted"] = new(["t\tu\tk\tv\tnote", .. Rows("\t", i => i % 2 == 0 ? "\"open" : "27\"")], ",'quotes':false"),
        ["no header"] = new([.. Rows(",", _ => "a;b")], Columns),
        ["JSON Lines"] = new([.. Objects("", " ")]),
        ["JSON array"] = new(["[", .. Objects("", " ").Select(item => $"{item},"), "/* the end */ ]"], Suffix: ","),
        ["wrapper"] = new(["{\"a\":[", .. Objects("", " ").Select(item => $"{item},"), "]}"], ",'records':'a'", Suffix: ","),
        ["extended log"] = new(["#Version: 1.0", "#Fields: t u k v note", .. Rows(" ", _ => "a;b,c")]),
        ["access log"] = new([.. Requests()], ",'columns':['u','k','v','t']"),
        ["indented objects"] = new([.. Objects("\n", "\n  ")]),
        ["indented objects below a comment"] = new(["// export", .. Objects("\n", "\n  ")]),
        ["line break in the header"] = new(["t;u;k;v;\"long\nnote\"", .. Rows(";", _ => "\"two\nlines\"")]),
    };

    public static IReadOnlyList<Packing> Packings { get; } =
    [
        new("UTF-8", new UTF8Encoding(false), "\n"),
        new("UTF-8 with a mark", Encoding.UTF8, "\r\n"),
        new("Latin-1", Encoding.Latin1, "\r"),
        new("UTF-16", new UnicodeEncoding(false, false), "\n"),
        new("UTF-16 with a mark", Encoding.Unicode, "\r\n"),
        new("big-endian UTF-16", new UnicodeEncoding(true, false), "\n"),
        new("UTF-32", Encoding.UTF32, "\n"),
        new("gzip", new UTF8Encoding(false), "\n", IsGzip: true),
    ];

    public byte[] Bytes(Packing packing) => packing.Pack(Pieces.Select(packing.Line));

    /// <summary>The file with one more record, whose bytes need not be in the file's encoding.</summary>
    public byte[] With(byte[] record, int place, Packing packing)
    {
        var lines = Pieces.Select(packing.Line).ToList();
        lines.Insert(place, [.. record, .. packing.Line(Suffix)]);
        return packing.Pack(lines);
    }

    private static IEnumerable<(string Time, string User, string Key, int Value)> Values() =>
        Enumerable.Range(0, Events).Select(i => (
            Time: $"2024-01-0{1 + (i % 4)}T10:00:00Z",
            User: $"é{i % 5}",
            Key: i % 3 == 0 ? "a" : "b",
            Value: 7 + (i % 3)));

    private static IEnumerable<string> Rows(string separator, Func<int, string> note) =>
        Values().Select((row, i) => string.Join(separator, row.Time, row.User, row.Key, row.Value, note(i)));

    private static IEnumerable<string> Requests() =>
        Values().Select(row => $"{row.User} {row.Key} {row.Value} [{row.Time[8..10]}/Jan/2024:10:00:00 +0000] \"GET /\" 200");

    private static IEnumerable<string> Objects(string end, string gap) => Values().Select(row =>
        $"{{{gap}\"t\":\"{row.Time}\",{gap}\"u\":\"{row.User}\",{gap}\"k\":\"{row.Key}\",{gap}\"v\":{row.Value}{end}}}");
}

/// <summary>How a file's text becomes bytes.</summary>
internal sealed record Packing(string Name, Encoding Encoding, string LineEnding, bool IsGzip = false)
{
    public byte[] Line(string text) => Encoding.GetBytes($"{text}\n".Replace("\n", LineEnding));

    public byte[] Pack(IEnumerable<byte[]> lines)
    {
        byte[] bytes = [.. Encoding.GetPreamble(), .. lines.SelectMany(line => line)];
        return IsGzip ? FileRig.Gzip(bytes) : bytes;
    }
}
