// A crash-safe pipeline from topic to topic, inside a host of your own. Its settings are in appsettings.json.
using System.Reactive.Linq;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using RxPrivacy.Kafka;

// A real service names its own brokers, and a state folder that it keeps for as long as the pipeline lives.
using var broker = EmbeddedBroker.Start();
var state = Directory.CreateTempSubdirectory("clicks-");
var settings = new HostApplicationBuilderSettings { Args = args, ContentRootPath = AppContext.BaseDirectory };
var builder = Host.CreateApplicationBuilder(settings);
builder.Configuration["Privacy:kafka:bootstrapServers"] = broker.BootstrapServers;
builder.Configuration["Privacy:state"] = state.FullName;

builder.Services.AddDurablePipeline(builder.Configuration.GetSection("Privacy"));
using var host = builder.Build();
await host.StartAsync();

string[] pages = ["home", "home", "home", "search", "search", "checkout"];
var clicks = Observable.Interval(TimeSpan.FromMilliseconds(5))
    .Take(600)
    .Select(_ => new { Page = pages[Random.Shared.Next(pages.Length)] });
var writing = new KafkaTopic(broker.BootstrapServers, "clicks").WriteJsonAsync(clicks);

await host.Services.GetRequiredService<DurablePipeline>().Releases
    .Take(4 * 3)
    .ForEachAsync(release => Console.WriteLine($"{release.Time:T}  {release.Key,-8} {release.Value,5:N0} ± {release.StdDev:N0}"));

await writing;
await host.StopAsync();
state.Delete(recursive: true);
