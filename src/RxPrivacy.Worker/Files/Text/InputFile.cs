namespace RxPrivacy.Worker.Files.Text;

/// <summary>One file, or standard input, opened as text. Its content decides how, and not its name.</summary>
internal sealed class InputFile : IDisposable
{
    public const string StandardInput = "-";

    private readonly Stream _raw;
    private readonly Stream _text;

    public InputFile(string path, Stream standardInput)
    {
        var name = path == StandardInput ? "standard input" : path;
        _raw = path == StandardInput ? standardInput : Open(path);
        try
        {
            _text = Unpacking.AsUtf8(name, _raw, out var wasWide);
            Text = new(name, _text, wasWide);
        }
        catch
        {
            _raw.Dispose();
            throw;
        }
    }

    public TextSource Text { get; }

    /// <summary>How much has been read, from 0 to 1, or null for a pipe.</summary>
    public double? Progress => _raw is { CanSeek: true, Length: > 0 } ? (double)_raw.Position / _raw.Length : null;

    /// <summary>Refuses a file that is not there, before any time is spent on the others.</summary>
    public static void CheckExists(string path)
    {
        if (path == StandardInput || File.Exists(path))
            return;

        var problem = Directory.Exists(path) ? "this is a folder. Name the files in it." : "there is no such file.";
        throw new InputException($"{path}: {problem}");
    }

    public void Dispose()
    {
        _text.Dispose();
        _raw.Dispose();
    }

    private static FileStream Open(string path)
    {
        CheckExists(path);
        try
        {
            return new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: the file cannot be read. {error.Message}");
        }
    }
}
