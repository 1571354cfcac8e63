using System.Diagnostics;
using System.Text;
using System.Text.Json;
using RxPrivacy.Worker.Commands;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Tests.Commands;

/// <summary>How a command ended.</summary>
internal sealed record Outcome(int ExitCode, string Out, string Error)
{
    /// <summary>The output as JSON Lines.</summary>
    public List<JsonElement> Records =>
        [.. Out.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];

    /// <summary>A release's <c>metric[/group][/key]</c>.</summary>
    public static string SeriesOf(JsonElement record)
    {
        var parts = record.EnumerateObject().Where(property => property.Name is "metric" or "group" or "key");
        return string.Join('/', parts.Select(part => part.Value));
    }
}

/// <summary>Runs commands in this process, on files in a folder of its own.</summary>
internal sealed class CommandRig : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("rxprivacy-");

    public static Outcome Run(params string[] args) => Run(args, []);

    public static Outcome Run(string[] args, byte[] input, bool watched = false)
    {
        using MemoryStream standardInput = new(input), output = new();
        using var error = new StringWriter();
        using var terminal = new Terminal(standardInput, output, error, watched);
        var code = CommandTable.RunAsync(args, terminal).GetAwaiter().GetResult();
        return new(code, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }

    /// <summary>Runs a command in a process of its own, for what a process chooses only once.</summary>
    public static async Task<Outcome> StartAsync(string[] args, Dictionary<string, string> environment)
    {
        var start = new ProcessStartInfo("dotnet", [typeof(CommandTable).Assembly.Location, .. args])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment)
            start.Environment[name] = value;

        using var process = Process.Start(start);
        var output = process.StandardOutput.ReadToEndAsync();
        var error = process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync();
        return new(process.ExitCode, await output, await error);
    }

    public string PathOf(string name) => Path.Combine(_folder.FullName, name);

    public string Save(string name, string text)
    {
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    /// <summary>Saves a pipeline of four daily ticks with next to no noise. Settings are written with single quotes.</summary>
    public string Pipeline(string settings, string budget = "'epsilon':1e6")
    {
        const string Ticks = "'tick':'1d','start':'2024-01-01','end':'2024-01-05'";
        var pipeline = $"{{'name':'p',{budget},{Ticks},'input':{{'time':'t'}},{settings}}}";
        return Save("pipeline.json", pipeline.Replace('\'', '"'));
    }

    public void Dispose() => _folder.Delete(recursive: true);
}
