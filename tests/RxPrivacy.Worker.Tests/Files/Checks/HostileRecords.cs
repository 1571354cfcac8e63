using System.Text;
using System.Text.Encodings.Web;
using RxPrivacy.Tests;

namespace RxPrivacy.Worker.Tests.Files.Checks;

/// <summary>Single records that try to change how the others in a <see cref="SampleFile"/> are read.</summary>
internal static class HostileRecords
{
    private const string Event = """{"t":"2024-01-02T11:00:00Z","u":"new","k":"a","v":10}""";
    private const string Other = """{"t":"2024-01-02T12:00:00Z","u":"other","k":"a","v":10}""";

    /// <summary>Text, to be written in the file's encoding.</summary>
    public static IReadOnlyList<string> Texts { get; } =
    [
        "2024-01-02T11:00:00Z,new,a,10,plain", "2024-01-02T11:00:00Z;é1;a;10;x", "2024-01-01\té1\ta\t1e9", Event,
        "2024-01-02T11:00:00Z,new,a,10,\"big", "\"big", "\"", "2024-01-02,new,a,10,\"two\nlines\"", "55\"", "\",\"",
        "t,u,k,v,note", "v,k,u,t,note", "t,k,u,v,note", "t;u;k;v", "t|u|k|v", "t,u,k,v", "t,u,k,v,\"note", "sep=;", "sep=-",
        "{", "[", "]", "[]", "{}", "{junk", "{漢字", "junk", "7", "\"t\"", "/*", "//", "[/*", "{\"x\":[", "{\"x\":\"", "/* \" */",
        $"{{\n{Event[1..]}", "\uFEFF", "\uFFFE{}", "\0\0\0", new string(' ', 70_000),
        "#Fields: t u k v note", "#Fields: t k u v note", "#", "new a 10 [02/Jan/2024:11:00:00 +0000]", "PAR1\u0015",
        $"2024-01-02,a{new string('\u0301', 500)},a,1",
    ];

    /// <summary>Bytes, to be written as they are.</summary>
    public static IReadOnlyList<byte[]> Bytes { get; } =
    [
        "{\0}\0"u8.ToArray(), "\0{\0}"u8.ToArray(), "{\0}\0 "u8.ToArray(), "x"u8.ToArray(),
        [0xFF, 0xFE, (byte)'{', 0, (byte)'}', 0], [0xFE, 0xFF, 0, (byte)'{', 0, (byte)'}'],
        [0xFF, 0xFE, 0, 0, (byte)'{', 0, 0, 0], [0xEF, 0xBB, 0xBF, (byte)'{'],
        [.. Encoding.Unicode.GetBytes("t,u,k,v,"), (byte)'x'],
        FileRig.Gzip(Encoding.UTF8.GetBytes(Event)),
    ];

    /// <summary>An array of several events is one record wherever the file's own records are not the items of arrays.</summary>
    public static string Batch => $"[{Event},{Other},{Other}]";

    /// <summary>One of the texts, escaped for a string of JSON.</summary>
    public static string Escaped(Random random) =>
        JavaScriptEncoder.UnsafeRelaxedJsonEscaping.Encode(Texts[random.Next(Texts.Count)]);

    /// <summary>A damaged copy of a text, on one line.</summary>
    public static byte[] Mutated(string text, Encoding encoding, Random random)
    {
        var bytes = Mutations.Of(Encoding.UTF8.GetBytes(text), random);
        var line = Array.FindAll(bytes, value => value is not ((byte)'\n' or (byte)'\r'));
        return random.Next(4) == 0 ? line : encoding.GetBytes(Encoding.UTF8.GetString(line));
    }
}
