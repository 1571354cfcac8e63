namespace RxPrivacy.Soak.Harness;

/// <summary>Feeds a live pipeline with events that are dated ahead, so that no fault makes one late.</summary>
internal sealed class LiveFeed(Rig rig, TimeSpan lead)
{
    // The oracle reads the events back, as a retry may write one twice.
    private readonly List<Viewing> _input = [];
    private readonly List<string> _faults = [];
    private long _fedUntil;

    private long Now => rig.Timeline.TickOf(DateTime.UtcNow.Ticks);

    public void TopUp()
    {
        var until = Now + (long)(lead / rig.Timeline.Tick.Length);
        var from = _fedUntil == 0 ? 0 : Math.Min(_fedUntil, until - 4);
        rig.Feed(from, until, count: (int)(until - from) * 20);
        if (_fedUntil > 0 && Now >= from)
            _faults.Add("The machine was too slow to write events in time, so this run shows nothing.");

        _fedUntil = until;
        _input.AddRange(rig.ReadOn(rig.Input).Select(record => Viewing.Parse(record.Value)));
    }

    /// <summary>Waits for all ticks that were fed, and gives all that is wrong with them.</summary>
    public List<string> Check(TextWriter progress)
    {
        rig.AwaitTicks(_fedUntil);
        progress.WriteLine(
            $"Checked {_fedUntil} ticks of {_input.Count} events. "
            + $"{rig.Releases.Repeats} releases were sent again, byte for byte.");
        return [.. _faults, .. Oracle.Faults(rig.Definition, _input, rig.Releases, 0, _fedUntil)];
    }
}
