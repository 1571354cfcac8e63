using System.Runtime.InteropServices;
using RxPrivacy.State;

namespace RxPrivacy.Calendars;

/// <summary>
/// Stores when the dates begin that open ticks and periods lie on. Events have been sorted by those instants, so a newer
/// time-zone database must not move them: it could put one day's events into two periods. Which dates are stored follows from the
/// clock, and never from an event.
/// </summary>
/// <param name="ticks">The ticks, with any dates that were stored before.</param>
/// <param name="period">The cap's period, if there is one.</param>
internal sealed class PinnedDays(Timeline ticks, Cadence? period)
{
    private const string Section = "calendar/";

    private readonly Timeline _periods = ticks.Every(period ?? ticks.Tick);
    private (long First, long Last) _stored = (0, ticks.Days.LastPinned);

    /// <summary>The beginning of each date that a store holds.</summary>
    public static Dictionary<long, long> Load(IStateStore store)
    {
        List<Pin> pins = [];
        foreach (var (_, bytes) in store.Read(Section))
            Archive.Unpack(store, bytes, archive => archive.List(pins, archive.Pass));

        return pins.DistinctBy(pin => pin.Day).ToDictionary(pin => pin.Day, pin => pin.Start);
    }

    /// <param name="store">The store.</param>
    /// <param name="isIncremental">Whether it is the store of the last save.</param>
    /// <param name="firstTick">The first tick that is still of use.</param>
    /// <param name="latestTime">No event that has been taken lies in a tick after the one that holds this.</param>
    public void Save(IStateStore store, bool isIncremental, long firstTick, long latestTime)
    {
        var days = ticks.Days;
        var from = _periods.StartOf(_periods.TickOf(ticks.StartOf(firstTick).Ticks));
        var to = _periods.EndOf(_periods.TickOf(latestTime));

        // A clock that was set back must not let go of any.
        (long First, long Last) open = (days.DayOf(from.Ticks), Math.Max(_stored.Last, days.DayOf(to.Ticks) + 1));
        if (isIncremental && open == _stored)
            return;

        // The date of the start gives every tick its number.
        var startDay = days.DayOf(ticks.Start.Ticks);
        List<Pin> pins = [PinOf(startDay), PinOf(startDay + 1)];
        for (var day = open.First; day <= open.Last; day++)
            pins.Add(PinOf(day));

        store.Put(Section, key: [], Archive.Pack(store, archive => archive.List(pins, archive.Pass)));
        _stored = open;
    }

    private Pin PinOf(long day) => new(day, ticks.Days.StartOf(day));

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Pin(long Day, long Start);
}
