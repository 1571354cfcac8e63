// Private metrics inline that survive a crash. Run it, kill it and run it again: the total and each visitor's cap go on.
using System.Reactive.Linq;
using RxPrivacy;

var folder = args is [var given] ? given : "state/visits";
var visits = Observable.Interval(TimeSpan.FromMilliseconds(10))
    .SelectMany(_ => Enumerable.Range(0, 10))
    .Select(_ => new Visit(Visitor: Random.Shared.Next(1000)));

var privacy = new PrivacyPipeline<Visit>(epsilon: 1.0, tick: TimeSpan.FromSeconds(0.5))
{
    User = UserCap.Of((Visit visit) => visit.Visitor, maxEvents: 2),
};
using var kept = privacy.KeepStateIn(folder);

// The ticks that passed while the program was down come first, and all at once.
var until = DateTimeOffset.UtcNow.AddSeconds(2);
await foreach (var total in visits.PrivateDecayedCount(privacy.Share(1, "visits"), Decay.None).ReadAllAsync())
{
    Console.WriteLine($"{total.Time:HH:mm:ss.f}  {total.Value,5:N0} ± {total.StdDev:N0} visits");
    if (total.Time > until)
        break;
}

Console.WriteLine($"Charged {privacy.Charges.Count} time in all runs. 1,000 visitors can never add up to more than 2,000.");

internal sealed record Visit(int Visitor);
