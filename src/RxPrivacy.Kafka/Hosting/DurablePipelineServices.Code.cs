using Confluent.Kafka;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Decoding;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka;

public static partial class DurablePipelineServices
{
    /// <summary>
    /// Runs metrics that are written in C# from topic to topic, with every promise of a pipeline file's. A record's JSON becomes
    /// an event as in <see cref="KafkaTopic.ReadJson"/>, and its time and user are the fields that the settings name.
    /// </summary>
    /// <remarks>
    /// Only <c>Where</c> and <c>Select</c> may stand in front of an operator, and each lambda must look at nothing but its one
    /// event. One that throws costs that event's part in that metric. A changed lambda cannot be detected, and the metric would
    /// mix both meanings: give it a new name.
    /// </remarks>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="services">The host's services.</param>
    /// <param name="settings">A section with all that a pipeline file holds but <c>metrics</c>.</param>
    /// <param name="metrics">Writes the metrics on the events, once and at once. A share's name is its metric's name.</param>
    /// <param name="options">How this process runs it.</param>
    /// <returns>The same services.</returns>
    /// <exception cref="InvalidOperationException">A setting or a metric is wrong; the message names it.</exception>
    /// <exception cref="PrivacyBudgetException">The metrics' shares exceed the budget.</exception>
    public static IServiceCollection AddDurablePipeline<T>(
        this IServiceCollection services,
        IConfiguration settings,
        Func<IObservable<T>, PrivacyPipeline<T>, IEnumerable<IPrivateMetric>> metrics,
        DurablePipelineOptions? options = null) =>
        services.AddDurablePipeline(new PipelineDefinition<T>(settings, metrics), options);

    /// <summary>The same for a definition that tests and backtests run too.</summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="services">The host's services.</param>
    /// <param name="definition">The settings and the metrics.</param>
    /// <param name="options">How this process runs it.</param>
    /// <returns>The same services.</returns>
    public static IServiceCollection AddDurablePipeline<T>(
        this IServiceCollection services, PipelineDefinition<T> definition, DurablePipelineOptions? options = null) =>
        services.AddCodedPipeline(definition, options, deserializer: null);

    /// <summary>
    /// The same, with a <paramref name="deserializer"/> for the records' values. The time and the user are then the members of
    /// the event that the settings name. A record at which it throws is passed over and counted, unless it could not reach its
    /// schema registry: that is waited out.
    /// </summary>
    /// <inheritdoc cref="AddDurablePipeline{T}(IServiceCollection, PipelineDefinition{T}, DurablePipelineOptions)"/>
    public static IServiceCollection AddDurablePipeline<T>(
        this IServiceCollection services,
        PipelineDefinition<T> definition,
        IDeserializer<T> deserializer,
        DurablePipelineOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(deserializer);
        return services.AddCodedPipeline(definition, options, Deserialize);

        ValueTask<object?> Deserialize(ReadOnlySpan<byte> value, SerializationContext context) =>
            ValueTask.FromResult<object?>(deserializer.Deserialize(value, isNull: false, context));
    }

    /// <inheritdoc cref="AddDurablePipeline{T}(IServiceCollection, PipelineDefinition{T}, IDeserializer{T},
    ///     DurablePipelineOptions)"/>
    public static IServiceCollection AddDurablePipeline<T>(
        this IServiceCollection services,
        PipelineDefinition<T> definition,
        IAsyncDeserializer<T> deserializer,
        DurablePipelineOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(deserializer);
        return services.AddCodedPipeline(definition, options, (value, context) => DeserializeAsync(value.ToArray(), context));

        async ValueTask<object?> DeserializeAsync(byte[] value, SerializationContext context) =>
            await deserializer.DeserializeAsync(value, isNull: false, context).ConfigureAwait(false);
    }

    private static IServiceCollection AddCodedPipeline<T>(
        this IServiceCollection services,
        PipelineDefinition<T> definition,
        DurablePipelineOptions? options,
        Deserializer? deserializer)
    {
        ArgumentNullException.ThrowIfNull(services);
        ArgumentNullException.ThrowIfNull(definition);
        var model = definition.Model;

        // Making a decoder refuses a type that cannot be read, or lacks a named member, before the host starts.
        new RecordDecoder(model, new ItemHasher(new byte[ItemHasher.KeyLength]), rejections: new(), deserializer).Dispose();
        return services.AddDefinedPipeline(model, options ?? new(), model.Warnings, deserializer);
    }
}
