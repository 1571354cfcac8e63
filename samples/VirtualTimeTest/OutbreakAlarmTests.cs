using Microsoft.Reactive.Testing;
using RxPrivacy;
using Xunit;

namespace VirtualTimeTest;

/// <summary>Weeks of a streaming app, in milliseconds and with the same result every time.</summary>
public sealed class OutbreakAlarmTests : ReactiveTest
{
    private const long Hour = TimeSpan.TicksPerHour;

    private readonly TestScheduler _scheduler = new();

    [Fact]
    public void AlarmRingsAtTheEndOfTheHourAndStopsADayLater() =>
        Run(UnsafeNoise.None, fevers: 100).AssertEqual(OnNext(Hour, false), OnNext(6 * Hour, true), OnNext(30 * Hour, false));

    [Fact]
    public void NoiseAloneNeverRingsIt() => Run(UnsafeNoise.Seeded(1), fevers: 0).AssertEqual(OnNext(Hour, false));

    private IList<Recorded<System.Reactive.Notification<bool>>> Run(UnsafeNoise noise, int fevers)
    {
        var privacy = new PrivacyPipeline<Visit>(epsilon: 1.0, tick: TimeSpan.FromHours(1), _scheduler) { UnsafeNoise = noise };
        var inSixthHour = Enumerable.Range(0, 200).Select(i => OnNext((5 * Hour) + i, new Visit(HasFever: i < fevers)));
        var visits = _scheduler.CreateHotObservable([.. inSixthHour]);
        return _scheduler.Start(() => OutbreakAlarm.Watch(visits, privacy), disposed: 4 * 7 * 24 * Hour).Messages;
    }
}
