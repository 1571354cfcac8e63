// Private metrics inline in an Rx pipeline, with all of each customer's orders protected together.
using System.Reactive.Linq;
using RxPrivacy;

string[] regions = ["North", "South", "West"];
var orders = Observable.Interval(TimeSpan.FromMilliseconds(20))
    .SelectMany(_ => Enumerable.Range(0, 100))
    .Select(_ => new Order(
        Customer: Random.Shared.Next(100_000),
        Region: regions[Random.Shared.Next(5) / 2],
        Total: Random.Shared.Next(5, 120)))
    .Publish().RefCount();

var privacy = new PrivacyPipeline<Order>(epsilon: 1.0, tick: TimeSpan.FromSeconds(0.5))
{
    User = UserCap.Of((Order order) => order.Customer, maxEvents: 2),
};
var lately = Decay.Window(TimeSpan.FromSeconds(2));
var basket = orders.PrivateMean(privacy.Share(0.4, "basket"), lately, order => order.Total, min: 0, max: 150);
var byRegion = orders.PrivateDecayedHistogram(privacy.Share(0.3, "regions"), lately, order => order.Region, regions);
var customers = orders.PrivateDistinctUsers(privacy.Share(0.2, "customers"));
Console.WriteLine($"Before any data: each region's count will be within ±{byRegion.Forecast.Margin:N0}, 95% of the time.");

// Whatever is done with releases is free. Each subscription to a metric is charged, so each is subscribed to once.
await Observable.Zip(basket, byRegion, customers, (mean, counts, people) =>
        $"{people.Time:T}  {people.Value,6:N0} customers  busiest {counts.MaxBy(count => count.Value.Value).Key}  "
        + (mean.HasValue ? $"mean basket {mean.Low:N1} to {mean.High:N1}" : "too few orders for a mean"))
    .Take(6)
    .ForEachAsync(line => Console.WriteLine(line));

var spenders = string.Join(", ", privacy.Charges.Select(charge => charge.Name));
Console.WriteLine($"Spent {privacy.Spent:P0} of the budget, on {spenders}.");

internal sealed record Order(int Customer, string Region, double Total);
