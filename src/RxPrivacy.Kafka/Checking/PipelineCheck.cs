using Confluent.Kafka;
using Microsoft.Extensions.Logging.Abstractions;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Provisioning;

namespace RxPrivacy.Kafka.Checking;

/// <summary>
/// Tries what a worker would need, and says what to fix. It draws no noise, and writes to no topic, group or file. Where a
/// worker would wait, a step here runs out of time, and reports what it was waiting for.
/// </summary>
internal sealed class PipelineCheck(PipelineDefinition definition, PipelineRole role)
{
    private readonly PipelineContext _context = new(definition, role, TimeProvider.System, NullLogger.Instance);

    /// <summary>How long one step may take.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(10);

    /// <inheritdoc cref="ClientFactory.WrapAdmin"/>
    public Func<IClusterAdmin, IClusterAdmin>? WrapAdmin { get; init; }

    /// <summary>The results, as they come.</summary>
    /// <exception cref="SettingException">A setting is wrong in itself.</exception>
    public IEnumerable<CheckResult> Run()
    {
        _context.RequireRunnable();
        definition.Plan(_context.Now);
        using var state = role == PipelineRole.Reader ? null : new StateCheck(_context);
        if (state?.Load() is { } loaded)
            yield return loaded;

        var reached = Step("The connection", connection => [Connect(connection)]);
        yield return reached[0];
        if (reached[0].Verdict != Verdict.Ok)
            yield break;

        var topics = new TopicChecks(_context, isFirstStart: state is { IsNew: true });
        List<(string What, Func<Connection, IEnumerable<CheckResult>> Check)> steps = [.. topics.Steps];
        if (state is { IsUsable: true })
            steps.AddRange(("The state", state.AgainstTopics), ("The consumer group", state.Group));
        if (role != PipelineRole.Releaser)
            steps.Add(("The input's records", new SampleCheck(_context).Run));

        foreach (var result in steps.SelectMany(step => Step(step.What, step.Check)))
            yield return result;
    }

    private static CheckResult Connect(Connection connection) =>
        new(Verdict.Ok, FormattableString.Invariant($"The cluster answers. Brokers that are up: {connection.Cluster.Brokers}."));

    private List<CheckResult> Step(string what, Func<Connection, IEnumerable<CheckResult>> check)
    {
        using var limit = new CancellationTokenSource(Patience);
        var clients = ClientFactory.For(definition, NullLogger.Instance, WrapAdmin);
        using var connection = new Connection(clients, new Vitals(NullLogger.Instance), limit.Token);
        List<CheckResult> results = [];
        try
        {
            foreach (var result in check(connection))
                results.Add(result);
        }
        catch (OperationCanceledException)
        {
            results.Add(new(Verdict.Fix, $"{what} could not be checked: {ReasonOfWait(connection).TrimEnd('.')}."));
        }

        return results;
    }

    // A request only times out, and it is the client's own complaint that says why, such as a refused password.
    private static string ReasonOfWait(Connection connection)
    {
        var wait = connection.Vitals.LastWait ?? Vitals.NoAnswer;
        return connection.Clients.LastError switch
        {
            { Code: ErrorCode.Local_Authentication or ErrorCode.Local_Ssl } error => $"{error.Reason}. See kafka.client",
            { Code: ErrorCode.Local_Transport or ErrorCode.Local_Resolve } error => $"{error.Reason}. See kafka.bootstrapServers",
            _ => wait,
        };
    }
}
