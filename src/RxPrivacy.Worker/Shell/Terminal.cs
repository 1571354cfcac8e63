using System.Runtime.InteropServices;
using System.Text;

namespace RxPrivacy.Worker.Shell;

/// <summary>
/// A command's surroundings. Results go to <see cref="Out"/>; progress, warnings and errors go to <see cref="Error"/>.
/// </summary>
internal sealed class Terminal(Stream input, Stream output, TextWriter error, bool showsProgress = false) : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly List<PosixSignalRegistration> _signals = [];

    public Stream In => input;

    /// <summary>Standard output as bytes, unbuffered.</summary>
    public Stream OutStream => output;

    /// <summary>Standard output as UTF-8, whatever the machine's locale.</summary>
    public TextWriter Out { get; } =
        TextWriter.Synchronized(new StreamWriter(output, new UTF8Encoding(false), leaveOpen: true) { AutoFlush = true });

    public TextWriter Error => error;

    /// <summary>Whether a person is watching <see cref="Error"/>, so that a line may be redrawn.</summary>
    public bool ShowsProgress => showsProgress;

    /// <summary>Whether standard output is a terminal too.</summary>
    public bool IsOutputWatched { get; private init; }

    public static Terminal OfProcess() =>
        new(Console.OpenStandardInput(), Console.OpenStandardOutput(), Console.Error, showsProgress: !Console.IsErrorRedirected)
        {
            IsOutputWatched = !Console.IsOutputRedirected,
        };

    /// <summary>
    /// From now on, SIGINT and SIGTERM cancel the token and leave the process to end by itself. A second signal ends it.
    /// </summary>
    public CancellationToken StopSignal()
    {
        if (_signals.Count == 0)
        {
            _signals.Add(PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal));
            _signals.Add(PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal));
        }

        return _stop.Token;
    }

    public void Warn(string warning) => error.WriteLine($"warning: {warning}");

    public void Dispose()
    {
        _signals.ForEach(signal => signal.Dispose());
        _stop.Dispose();
    }

    private void OnSignal(PosixSignalContext signal)
    {
        // Cancelling a signal keeps it from ending the process.
        signal.Cancel = !_stop.IsCancellationRequested;
        _stop.Cancel();
    }
}
