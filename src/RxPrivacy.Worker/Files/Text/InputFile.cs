using System.Diagnostics.CodeAnalysis;

namespace RxPrivacy.Worker.Files.Text;

/// <summary>One file, or standard input, opened as text or as Parquet. Its content decides how, and not its name.</summary>
internal sealed class InputFile : IDisposable
{
    public const string StandardInput = "-";

    private readonly Stream _raw;

    public InputFile(string path, Stream standardInput)
    {
        Name = path == StandardInput ? "standard input" : path;
        _raw = path == StandardInput ? standardInput : Open(path);
        try
        {
            Content = Unpacking.Unpack(Name, _raw, out var kind);
            Text = kind == ContentKind.Parquet ? null : new(Name, Content, wasWide: kind == ContentKind.WideText);
        }
        catch
        {
            _raw.Dispose();
            throw;
        }
    }

    /// <summary>The file, as messages name it.</summary>
    public string Name { get; }

    /// <summary>Its bytes, unpacked. Those of a text are read through <see cref="Text"/> alone.</summary>
    public Stream Content { get; }

    public TextSource? Text { get; }

    [MemberNotNullWhen(false, nameof(Text))]
    public bool IsParquet => Text is null;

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
        Content.Dispose();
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
