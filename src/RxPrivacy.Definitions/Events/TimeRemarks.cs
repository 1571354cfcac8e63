using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Events;

/// <summary>Remarks on times that can be read, and are likely to be in the wrong tick all the same.</summary>
internal sealed class TimeRemarks(PipelineDefinition pipeline, string field, RejectionCounts rejections)
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);
    private static readonly long SmallEpochsEnd = new DateTime(TimeReader.FirstYearBySize, 1, 1).Ticks;

    private readonly Remark _smallEpoch = rejections.Remark(RemarkKind.SmallEpoch, field);
    private readonly Remark _noOffset = rejections.Remark(RemarkKind.NoOffset, field);
    private readonly Remark _dateEndsTick = rejections.Remark(RemarkKind.DateEndsTick, field);

    private readonly bool _expectsSmallEpochs = pipeline.Start?.Ticks < SmallEpochsEnd;
    private readonly bool _lacksZone = pipeline.IsStartOffset && !pipeline.Input.IsZoneStated;
    private readonly Timeline _days = pipeline.Grid.Every(pipeline.Tick.Unit is null ? Day : new Cadence(CalendarUnit.Day));

    // True while ticks are whole days and every time has been a midnight, as dates are.
    private bool _mayBeDates = pipeline.Tick.Unit is not null || pipeline.Tick.Length.Ticks % Day.Ticks == 0;

    /// <summary>Takes a time, and the reader that has just read it.</summary>
    public void Watch(long time, TimeReader reader)
    {
        if (time < SmallEpochsEnd && reader.Basis == TimeBasis.Epoch && !_expectsSmallEpochs)
            _smallEpoch.Note();

        _mayBeDates = _mayBeDates && reader.Written % TimeSpan.TicksPerDay == 0;
        if (_lacksZone && reader.Basis == TimeBasis.Local)
            _noOffset.Note();
        else if (_mayBeDates && IsInLatterHalfOfDay(time))
            _dateEndsTick.Note();
    }

    private bool IsInLatterHalfOfDay(long time) => time - _days.StartOf(_days.TickOf(time)).Ticks >= Day.Ticks / 2;
}
