using RxPrivacy.Definitions.Events;
using RxPrivacy.Worker.Files.Checks;
using RxPrivacy.Worker.Files.Readers;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files;

/// <summary>The events of several files, one after another, in bounded memory. Each file has its own format.</summary>
internal sealed class EventFiles : IDisposable
{
    private const int RowsPerProgress = 4096;

    private readonly Queue<string> _paths;
    private readonly Stream _standardInput;
    private readonly EventReader _events;
    private readonly EventProbe _probe;
    private readonly List<string> _hints = [];
    private (InputFile File, IRowReader Rows)? _current;
    private bool _hasEvent;

    public EventFiles(IReadOnlyList<string> paths, Stream standardInput, EventReader events)
    {
        HashSet<string> seen = [];
        foreach (var path in paths)
        {
            InputFile.CheckExists(path);
            if (!seen.Add(IdentityOf(path)))
            {
                throw new InputException(
                    $"{path}: this file is named twice. Its events would count twice, and have half the protection.");
            }
        }

        _paths = new(paths);
        _standardInput = standardInput;
        _events = events;
        _probe = new(events.Pipeline);
    }

    /// <summary>The rows read so far, good and bad.</summary>
    public long Rows { get; private set; }

    /// <summary>Called every few thousand rows, with the file's name and how much of it has been read.</summary>
    public Action<string, double?>? OnProgress { get; set; }

    /// <summary>Fields that a JSON file's first objects lack, with their nearest names. JSON has no header to refuse.</summary>
    public IEnumerable<string> Hints => _hints;

    /// <summary>Moves to the next event, which the <see cref="EventReader"/> then holds. False after the last file.</summary>
    public bool Read()
    {
        while ((_current ??= OpenNext()) is var (file, rows))
        {
            while (rows.Read(out var fault))
            {
                _events.Rejections.Line = rows.Line;
                Rows++;
                if (Rows % RowsPerProgress == 0)
                    OnProgress?.Invoke(file.Name, file.Progress);

                var isEvent = fault is { } cause ? _events.Reject(cause) : _events.Read(EventProbe.RowTime);
                if (_events.Fields.Ambiguity is var (field, ambiguity))
                    throw new InputException(file.Name, rows.Line, Ambiguities.Explain(field, ambiguity));

                _hasEvent |= isEvent;
                if (isEvent)
                    return true;

                rows.OnPassedOver(_events.LastRejection);
            }

            if (!_hasEvent)
                rows.OnNoEvent();
            if (_hints.Count == 0)
                _hints.AddRange(rows.Hints());

            CloseCurrent();
        }

        return false;
    }

    public void Dispose() => CloseCurrent();

    // The same for a relative path, a full one and a symbolic link to the file.
    private static string IdentityOf(string path)
    {
        if (path == InputFile.StandardInput)
            return path;

        var fullPath = Path.GetFullPath(path);
        var target = File.ResolveLinkTarget(fullPath, returnFinalTarget: true);
        return target?.FullName ?? fullPath;
    }

    private void CloseCurrent()
    {
        (_current?.Rows as IDisposable)?.Dispose();
        _current?.File.Dispose();
        _hasEvent = false;
        _current = null;
    }

    private (InputFile, IRowReader)? OpenNext()
    {
        if (!_paths.TryDequeue(out var path))
            return null;

        var file = new InputFile(path, _standardInput);
        try
        {
            var rows = RowReaders.Open(file, _events.Fields, _events.Pipeline.Input, _probe);
            _events.UseFormat(rows.Format);
            _events.Rejections.File = file.Name;
            return (file, rows);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }
}
