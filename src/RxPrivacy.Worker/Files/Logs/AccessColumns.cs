namespace RxPrivacy.Worker.Files.Logs;

/// <summary>The columns of the common and the combined log formats, which have no header to name them.</summary>
internal static class AccessColumns
{
    /// <summary>Their names. The last four are the parts of the request, and the host is that of a virtual server.</summary>
    public static IReadOnlyList<string> Names { get; } =
    [
        "ip", "ident", "user", "time", "request", "status", "bytes", "referer", "agent",
        "host", "method", "path", "query", "protocol",
    ];

    /// <summary>
    /// The text of a column in a line that has been split, and has a time in brackets after three cells or more.
    /// </summary>
    public static ReadOnlySpan<byte> Cell(ReadOnlySpan<byte> line, LogRow row, int column)
    {
        // The ident is nearly always a dash. So a dash in third place follows a host, and otherwise the user's name has spaces.
        var time = row.FirstInBrackets;
        var ip = time > 3 && line[row[2]] is [(byte)'-'] ? 1 : 0;
        var request = line[row[time + 1]];
        var target = WordOf(request, 1);
        var queryStart = target.IndexOf((byte)'?');
        return Names[column] switch
        {
            "ip" => line[row[ip]],
            "ident" => line[row[ip + 1]],
            "user" => line[row[ip + 2].Start..row[time - 1].End],
            "host" => ip > 0 ? line[row[0]] : [],
            "method" => target.IsEmpty ? [] : WordOf(request, 0),
            "path" => queryStart < 0 ? target : target[..queryStart],
            "query" => queryStart < 0 ? [] : target[(queryStart + 1)..],
            "protocol" => WordOf(request, 2),

            // The others follow the time, as they do in the list of names.
            _ => line[row[time + column - 3]],
        };
    }

    private static ReadOnlySpan<byte> WordOf(ReadOnlySpan<byte> request, int place)
    {
        foreach (var word in request.Split((byte)' '))
        {
            if (place-- == 0)
                return request[word];
        }

        return [];
    }
}
