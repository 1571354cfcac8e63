using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace RxPrivacy.Web.Endpoints;

/// <summary>A small read-only web server. Each has its own port, so that each can be exposed, or not, by itself.</summary>
/// <param name="purpose">What it serves, for the log and for messages.</param>
/// <param name="address">Where it listens.</param>
/// <param name="answer">Answers GET and HEAD.</param>
/// <param name="onListening">Is given the URL, which holds the port that was taken.</param>
/// <param name="logger">The host's log.</param>
internal sealed partial class HttpEndpoint(
    string purpose, IPEndPoint address, RequestDelegate answer, Action<string>? onListening, ILogger logger)
    : IHostedService, IDisposable
{
    private WebApplication? _server;

    /// <summary>Has the host serve an endpoint.</summary>
    public static IServiceCollection Add(
        IServiceCollection services,
        string purpose,
        IPEndPoint address,
        Func<IServiceProvider, RequestDelegate> answer,
        Action<string>? onListening = null)
    {
        ArgumentNullException.ThrowIfNull(services);
        ArgumentNullException.ThrowIfNull(address);
        return services.AddSingleton<IHostedService>(provider =>
        {
            var logger = provider.GetRequiredService<ILogger<HttpEndpoint>>();
            return new HttpEndpoint(purpose, address, answer(provider), onListening, logger);
        });
    }

    public static Task Reply(HttpContext context, int status, string text, string type = "text/plain; charset=utf-8")
    {
        context.Response.StatusCode = status;
        context.Response.ContentType = type;
        return context.Response.WriteAsync(text);
    }

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(address));
        builder.Services.Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.FromMilliseconds(500));
        _server = builder.Build();
        _server.Run(Answer);
        try
        {
            await _server.StartAsync(cancellationToken);
        }
        catch (SocketException failure)
        {
            throw new IOException($"Cannot serve {purpose} at {address}: {failure.Message}.");
        }

        var url = _server.Urls.First();
        Serving(logger, purpose, url);
        onListening?.Invoke(url);
    }

    public Task StopAsync(CancellationToken cancellationToken) => _server?.StopAsync(cancellationToken) ?? Task.CompletedTask;

    public void Dispose() => ((IDisposable?)_server)?.Dispose();

    [LoggerMessage(100, LogLevel.Information, "Serving {Purpose} at {Url}")]
    private static partial void Serving(ILogger logger, string purpose, string url);

    private Task Answer(HttpContext context)
    {
        context.Response.Headers.XContentTypeOptions = "nosniff";
        context.Response.Headers.CacheControl = "no-store";

        // Otherwise a web page could point its own name at loopback, and read this through the operator's browser.
        if (IPAddress.IsLoopback(address.Address) && IsForeignName(context.Request.Host.Host))
            return Reply(context, StatusCodes.Status403Forbidden, "Ask for this as localhost, or by its IP address.\n");
        if (context.Request.Method is not ("GET" or "HEAD"))
            return Reply(context, StatusCodes.Status405MethodNotAllowed, "Only GET is served.\n");

        return answer(context);
    }

    private static bool IsForeignName(string host) => host is not ("localhost" or "") && !IPAddress.TryParse(host, out _);
}
