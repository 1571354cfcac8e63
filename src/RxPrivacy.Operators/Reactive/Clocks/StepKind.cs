namespace RxPrivacy.Reactive.Clocks;

/// <summary>Which of <see cref="StepClock"/>'s methods made a clock.</summary>
internal enum StepKind
{
    ArrivalTime,
    EventTime,
    Recorded,
    PerEvent,
}
