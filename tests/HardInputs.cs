using System.Text;

namespace RxPrivacy.Tests;

/// <summary>
/// Files with the fields time, key and value, each built to make some part of a reader go over its input again and again.
/// All that are accepted end with one good event.
/// </summary>
internal static class HardInputs
{
    private const string Header = "time,key,value,x\n";
    private const string Row = "1,a,1\n";
    private const string Members = "\"time\":1,\"key\":\"a\",\"value\":1";

    /// <summary>Each input by name, as a function of its size in bytes.</summary>
    public static IReadOnlyDictionary<string, Func<int, string>> All { get; } = new Dictionary<string, Func<int, string>>
    {
        ["marks in a key"] = size => $"{Header}1,{Marks(size)},1\n{Row}",
        ["marks in a name"] = size => $"{{\"{Marks(size)}\":1,{Members}}}",
        ["marks in a header"] = size => $"time,key,value,{Marks(size / 5)}\n{Row}",
        ["runs of marks"] = size => $"{{\"{Repeat(Marks(120), size)}\":1,{Members}}}",
        ["wide rows"] = size => $"{Header}{Repeat(new string(',', 50_000) + "\n", size)}{Row}",
        ["wide header"] = size => $"time,key,value{Repeat(",é", size / 16)}\n{Row}",
        ["escaped quotes"] = size => $"{Header}1,a,1,\"{Repeat("\"\"", size)}\"\n",
        ["lines in a cell"] = size => $"{Header}1,a,1,\"{Repeat("a,b\n", size)}\"\n",
        ["quotes that reopen"] = size => $"{Repeat($"{new string('a', 2000)}\",\"\n", size)}{Header}{Row}",
        ["repeated headers"] = size => $"{Repeat(Header, size)}{Row}",
        ["blank lines"] = size => $"{Repeat(" \n", size)}{Header}{Row}",
        ["zero bytes"] = size => $"{Header}1,a,1,{Repeat("a\0b\0\0", size)}\n",
        ["long number"] = size => $"{Header}1,a,{Repeat("1", size)}\n{Row}",
        ["long exponent"] = size => $"{{\"time\":1,\"key\":1e{Repeat("0", size)}}}\n{{{Members}}}",
        ["padded date"] = size => $"{Header}01/02/2024{Repeat(" ", size)},a,1\n",
        ["NaN in one item"] = size => $"[{{\"x\":[{Repeat("NaN,", size)}1],{Members}}}]",
        ["NaN in every item"] = size => $"[{Repeat("{\"x\":NaN},", size)}{{{Members}}}]",
        ["comments"] = size => $"[{Repeat("/*{ */", size)}{{{Members}}}]",
        ["deep item"] = size => $"[{{\"x\":{Repeat("[", size / 2)}{Repeat("]", size / 2)}}},{{{Members}}}]",
        ["many names"] = size => $"{{{Repeat("\"é\":{},", size)}{Members}}}",
    };

    private static string Marks(int size) => $"a{Repeat("\u0301\u0316", size)}";

    private static string Repeat(string text, int size) =>
        new StringBuilder().Insert(0, text, size / Encoding.UTF8.GetByteCount(text)).ToString();
}
