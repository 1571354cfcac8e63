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
        var target = TargetOf(request, out var method, out var protocol);
        var queryStart = target.IndexOf((byte)'?');
        return Names[column] switch
        {
            "ip" => line[row[ip]],
            "ident" => line[row[ip + 1]],
            "user" => line[row[ip + 2].Start..row[time - 1].End],
            "host" => ip > 0 ? line[row[0]] : [],
            "method" => target.IsEmpty ? [] : method,
            "path" => queryStart < 0 ? target : target[..queryStart],
            "query" => queryStart < 0 ? [] : target[(queryStart + 1)..],
            "protocol" => protocol,

            // The others follow the time, as they do in the list of names.
            _ => line[row[time + column - 3]],
        };
    }

    // A client may leave spaces in the target, so that is all between the method and the protocol.
    private static ReadOnlySpan<byte> TargetOf(
        ReadOnlySpan<byte> request, out ReadOnlySpan<byte> method, out ReadOnlySpan<byte> protocol)
    {
        method = [];
        protocol = [];
        var methodEnd = request.IndexOf((byte)' ');
        if (methodEnd < 0)
            return [];

        method = request[..methodEnd];
        var rest = request[(methodEnd + 1)..];
        var targetEnd = rest.LastIndexOf((byte)' ');
        if (targetEnd < 0)
            return rest;

        protocol = rest[(targetEnd + 1)..];
        return rest[..targetEnd];
    }
}
