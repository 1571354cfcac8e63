using System.Diagnostics;

namespace RxPrivacy.Worker.Shell;

/// <summary>One line on a terminal that is redrawn a few times a second, and wiped at the end.</summary>
/// <param name="screen">Where to draw, or null to draw nothing.</param>
internal sealed class ProgressLine(TextWriter? screen) : IDisposable
{
    private const int Widest = 79;
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(200);

    private long _drawnAt;
    private int _width;

    /// <summary>Whether it is time to call <see cref="Show"/>.</summary>
    public bool IsDue => screen is not null && (_drawnAt == 0 || Stopwatch.GetElapsedTime(_drawnAt) >= Interval);

    public void Show(string text)
    {
        text = text.Length > Widest ? $"...{text[^(Widest - 3)..]}" : text;
        screen?.Write($"\r{text.PadRight(_width)}");
        _drawnAt = Stopwatch.GetTimestamp();
        _width = text.Length;
    }

    public void Dispose()
    {
        if (_width > 0)
            screen?.Write($"\r{new string(' ', _width)}\r");

        _width = 0;
    }
}
