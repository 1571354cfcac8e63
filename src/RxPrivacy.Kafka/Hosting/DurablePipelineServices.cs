using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Monitoring;

namespace RxPrivacy.Kafka;

/// <summary>Adds a <see cref="DurablePipeline"/> to a host.</summary>
public static partial class DurablePipelineServices
{
    /// <summary>Runs a pipeline from topic to topic for as long as the host runs, or until the pipeline's <c>end</c>.</summary>
    /// <remarks>
    /// The settings are checked here. The pipeline is a singleton service, also keyed by its name, and a host may have
    /// several. If it fails or refuses to go on, the host stops, as for any background service. Its clock is the host's
    /// <see cref="TimeProvider"/>, if there is one.
    /// </remarks>
    /// <param name="services">The host's services.</param>
    /// <param name="settings">A section with what a pipeline file holds, and nothing else.</param>
    /// <param name="options">How this process runs it.</param>
    /// <returns>The same services.</returns>
    /// <exception cref="InvalidOperationException">A setting is unknown, missing or wrong; the message names it.</exception>
    /// <exception cref="PrivacyBudgetException">The metrics' shares exceed the budget.</exception>
    public static IServiceCollection AddDurablePipeline(
        this IServiceCollection services, IConfiguration settings, DurablePipelineOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(services);
        ArgumentNullException.ThrowIfNull(settings);
        var definition = PipelineDefinition.From(settings);
        return services.AddDefinedPipeline(definition, options ?? new(), definition.Warnings);
    }

    /// <summary>Adds a pipeline whose settings have been read. The warnings are logged when it is created.</summary>
    internal static IServiceCollection AddDefinedPipeline(
        this IServiceCollection services,
        PipelineDefinition definition,
        DurablePipelineOptions options,
        IReadOnlyList<string> warnings,
        Deserializer? deserializer = null)
    {
        definition.RequireKafka();
        if (!Enum.IsDefined(options.Role))
            throw new ArgumentOutOfRangeException(nameof(options), "Role is not a PipelineRole.");

        var pipelines = services.Where(service => service.ServiceType == typeof(DurablePipeline));
        if (pipelines.Any(service => definition.Name.Equals(service.ServiceKey)))
            throw new SettingException("name", $"\"{definition.Name}\" is the name of another pipeline in this host.");

        return services
            .AddLogging()
            .AddKeyedSingleton(definition.Name, (provider, _) => Create(provider))
            .AddSingleton(Find)
            .AddSingleton<IHostedService>(provider => new Service(Find(provider)));

        DurablePipeline Create(IServiceProvider provider)
        {
            var logger = provider.GetRequiredService<ILogger<DurablePipeline>>();
            foreach (var warning in warnings)
                logger.SettingWarning(warning);

            var clock = provider.GetService<TimeProvider>() ?? TimeProvider.System;
            var context = new PipelineContext(definition, options.Role, clock, logger)
            {
                Deserializer = deserializer,
                IsDemo = options.IsDemo,
                OnStep = options.OnStep,
            };
            return new(context, options);
        }

        DurablePipeline Find(IServiceProvider provider) => provider.GetRequiredKeyedService<DurablePipeline>(definition.Name);
    }

    private sealed class Service(DurablePipeline pipeline) : BackgroundService
    {
        // Stopping at any moment is safe, so a stop need not wait for a long write or a long restore.
        private static readonly TimeSpan StoppingTime = TimeSpan.FromSeconds(7);

        public override async Task StopAsync(CancellationToken cancellationToken)
        {
            using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
            patience.CancelAfter(StoppingTime);
            await base.StopAsync(patience.Token).ConfigureAwait(false);
        }

        protected override Task ExecuteAsync(CancellationToken stoppingToken) => pipeline.RunAsync(stoppingToken);
    }
}
