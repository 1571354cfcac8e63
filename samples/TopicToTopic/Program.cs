// A crash-safe pipeline from topic to topic, inside a host of your own. Its metrics are here, and its other
// settings in appsettings.json.
using System.Net;
using System.Reactive.Linq;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using RxPrivacy;
using RxPrivacy.Kafka;

// A real service names its own brokers, and a state folder that it keeps for as long as the pipeline lives.
using var broker = EmbeddedBroker.Start();
var state = Directory.CreateTempSubdirectory("clicks-");
var settings = new HostApplicationBuilderSettings { Args = args, ContentRootPath = AppContext.BaseDirectory };
var builder = Host.CreateApplicationBuilder(settings);
builder.Configuration["Privacy:kafka:bootstrapServers"] = broker.BootstrapServers;
builder.Configuration["Privacy:state"] = state.FullName;

string[] pages = ["home", "search", "checkout"];
var lately = Decay.Window(TimeSpan.FromSeconds(5));
builder.Services.AddDurablePipeline<Click>(builder.Configuration.GetSection("Privacy"), (events, privacy) =>
[
    events.PrivateDecayedHistogram(privacy.Share(0.6, "pages"), lately, click => click.Page, pages),
    events.Where(click => click.Page == "checkout").PrivateDistinctUsers(privacy.Share(0.4, "buyers")),
]);
builder.Services.ServeLivePage(new IPEndPoint(IPAddress.Loopback, 0));
using var host = builder.Build();
await host.StartAsync();

var clicks = Observable.Interval(TimeSpan.FromMilliseconds(5))
    .Take(600)
    .Select(_ => new Click(User: Random.Shared.Next(1000), Page: pages[Random.Shared.Next(5) / 2]));
var writing = new KafkaTopic(broker.BootstrapServers, "clicks").WriteJsonAsync(clicks);

await host.Services.GetRequiredService<DurablePipeline>().Releases
    .Take(4 * 4)
    .Select(release => $"{release.Time:T}  {release.Key ?? release.Metric,-8} {release.Value,5:N0} ± {release.StdDev:N0}")
    .ForEachAsync(line => Console.WriteLine(line));

await writing;
await host.StopAsync();
state.Delete(recursive: true);

internal sealed record Click(int User, string Page);
