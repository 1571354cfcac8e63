using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;
using RxPrivacy.Tests;

namespace RxPrivacy.Soak.Harness;

/// <summary>A real process of the worker, or of this program, with its output kept.</summary>
internal sealed class WorkerProcess : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _out = new();
    private readonly ConcurrentQueue<string> _error = new();
    private readonly Thread[] _pipes;
    private bool _disposed;

    private WorkerProcess(string program, IEnumerable<string> arguments, int? heapMebibytes = null)
    {
        Sockets.KeepFromChildren();
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        if (heapMebibytes is { } limit)
        {
            // Memory runs out as it does in the worker, which has no background collector.
            start.Environment["DOTNET_GCHeapHardLimit"] = $"{(long)limit << 20:x}";
            start.Environment["DOTNET_gcConcurrent"] = "0";
        }

        _process = Process.Start(start);
        _pipes = [Drain(_process.StandardOutput, _out), Drain(_process.StandardError, _error)];
    }

    public string Out => string.Join('\n', _out);

    public string Error => string.Join('\n', _error);

    public bool HasExited => _process.HasExited;

    private static string Dotnet => Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    public static WorkerProcess Worker(params string[] arguments) => new(Dotnet, [PathOf("Worker"), .. arguments]);

    public static WorkerProcess Soak(params string[] arguments) => new(Dotnet, [PathOf("Soak"), .. arguments]);

    public static WorkerProcess Sample(string name, params string[] arguments) =>
        new(Dotnet, [Path.Combine(AppContext.BaseDirectory, $"{name}.dll"), .. arguments]);

    public static WorkerProcess WorkerWithHeapLimit(int mebibytes, params string[] arguments) =>
        new(Dotnet, [PathOf("Worker"), .. arguments], mebibytes);

    public static WorkerProcess SoakWithHeapLimit(int mebibytes, params string[] arguments) =>
        new(Dotnet, [PathOf("Soak"), .. arguments], mebibytes);

    /// <summary>A worker whose writes fail once a file reaches a size, as on a full disk.</summary>
    public static WorkerProcess WorkerWithFileLimit(int bytes, params string[] arguments)
    {
        // The runtime maps its code through a file that the limit would also catch.
        var script = $"trap '' XFSZ; ulimit -f {bytes / 512}; DOTNET_EnableWriteXorExecute=0 exec \"$@\"";
        return new("sh", ["-c", script, "sh", Dotnet, PathOf("Worker"), .. arguments]);
    }

    public int ExitCode()
    {
        Wait.Until(() => _process.HasExited, "the process to end", ToString);
        Array.ForEach(_pipes, pipe => pipe.Join());
        return _process.ExitCode;
    }

    /// <summary>Waits for a pattern on standard error, and gives its first group.</summary>
    public string AwaitLog(string pattern)
    {
        Wait.Until(() => Regex.IsMatch(Error, pattern) || (HasExited && ExitCode() >= 0), $"\"{pattern}\" in the log", ToString);
        var match = Regex.Match(Error, pattern);
        if (!match.Success)
            throw new InvalidOperationException($"The process ended without \"{pattern}\".\n{this}");

        return match.Groups[1].Value;
    }

    /// <summary>SIGKILL.</summary>
    public void Kill()
    {
        _process.Kill();
        ExitCode();
    }

    /// <summary>Sends TERM, STOP or CONT.</summary>
    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {_process.Id}"]);
        kill.WaitForExit();
    }

    public void Dispose()
    {
        if (_disposed)
            return;

        _disposed = true;
        Kill();
        _process.Dispose();
    }

    public override string ToString() => Error;

    private static string PathOf(string project) => Path.Combine(AppContext.BaseDirectory, $"RxPrivacy.{project}.dll");

    private static Thread Drain(StreamReader pipe, ConcurrentQueue<string> lines)
    {
        var thread = new Thread(() =>
        {
            while (pipe.ReadLine() is { } line)
                lines.Enqueue(line);
        })
        { IsBackground = true };
        thread.Start();
        return thread;
    }
}
