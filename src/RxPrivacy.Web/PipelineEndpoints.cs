using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RxPrivacy.Web.Dashboard;
using RxPrivacy.Web.Endpoints;

// The namespace is that of AddDurablePipeline, so that one using directive serves.
namespace RxPrivacy.Kafka;

/// <summary>
/// Serves from any host what the worker's <c>--serve</c>, <c>--health</c> and <c>--counters</c> do. Each has a port of its own,
/// so that each can be exposed, or not, by itself. None has authentication or TLS.
/// </summary>
public static class PipelineEndpoints
{
    /// <summary>Serves a durable pipeline's live page at <c>/</c>, and its latest private values at <c>/metrics</c>.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="address">Where to listen. The log names the port that was taken.</param>
    /// <param name="pipeline">The pipeline's name, if the host has several.</param>
    /// <returns>The same services.</returns>
    public static IServiceCollection ServeLivePage(
        this IServiceCollection services, IPEndPoint address, string? pipeline = null) =>
        AddLivePage(services, address, pipeline, onListening: null);

    /// <summary>Serves <c>/live</c>, which fails at a hang, and <c>/ready</c>, which also fails during a wait.</summary>
    /// <inheritdoc cref="ServeLivePage"/>
    public static IServiceCollection ServeHealth(this IServiceCollection services, IPEndPoint address, string? pipeline = null) =>
        HttpEndpoint.Add(services, "/live and /ready", address, provider => OperatorEndpoints.Health(Find(provider, pipeline)));

    /// <summary>Serves all pipelines' counters at <c>/metrics</c>. They are exact, and not private.</summary>
    /// <inheritdoc cref="ServeLivePage"/>
    public static IServiceCollection ServeCounters(this IServiceCollection services, IPEndPoint address) =>
        HttpEndpoint.Add(services, "exact counters, which are not private,", address, _ => OperatorEndpoints.Counters);

    internal static IServiceCollection AddLivePage(
        IServiceCollection services, IPEndPoint address, string? pipeline, Action<string>? onListening)
    {
        ArgumentNullException.ThrowIfNull(services);
        const string Purpose = "the live page, and private values at /metrics,";
        var key = new object();
        services.AddKeyedSingleton(key, (provider, _) => NewBoard(provider, Find(provider, pipeline)));
        services.AddSingleton<IHostedService>(Board);
        return HttpEndpoint.Add(services, Purpose, address, provider => Board(provider).Answer, onListening);

        LiveBoard Board(IServiceProvider provider) => provider.GetRequiredKeyedService<LiveBoard>(key);
    }

    private static LiveBoard NewBoard(IServiceProvider provider, DurablePipeline pipeline)
    {
        if (pipeline.Role == PipelineRole.Reader)
            throw new InvalidOperationException("A reader publishes nothing, so serve the live page from the releaser.");

        return new(pipeline, provider.GetRequiredService<ILogger<LiveBoard>>());
    }

    private static DurablePipeline Find(IServiceProvider provider, string? name)
    {
        var all = provider.GetServices<DurablePipeline>().ToList();
        if (all.FindAll(each => name is null || each.Name == name) is [var only])
            return only;

        throw new InvalidOperationException(all.Count == 0
            ? "There is no pipeline to serve. Add one with AddDurablePipeline."
            : $"Name the pipeline to serve, as one of: {string.Join(", ", all.Select(each => each.Name))}.");
    }
}
