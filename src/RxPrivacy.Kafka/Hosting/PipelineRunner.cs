using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Cluster;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Durability;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Provisioning;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Kafka.Releasing;
using RxPrivacy.Kafka.Surveys;
using RxPrivacy.Storage;

namespace RxPrivacy.Kafka.Hosting;

/// <summary>Runs one pipeline in its role, on the calling thread, until it ends, is stopped or is refused.</summary>
internal sealed class PipelineRunner
{
    private readonly PipelineContext _context;
    private readonly DurablePipelineOptions _options;

    /// <summary>Checks the settings that only a worker needs.</summary>
    public PipelineRunner(PipelineContext context, DurablePipelineOptions options)
    {
        _context = context;
        _options = options;
        context.RequireRunnable();
    }

    /// <summary>The shares of all metrics there have ever been. 0 in a reader, and until the state is open.</summary>
    public double Spent { get; private set; }

    public void Run(IReleaseListener listener, CancellationToken stop)
    {
        var clients = ClientFactory.For(_context.Definition, _context.Logger, _options.WrapAdmin);
        foreach (var setting in clients.Overruled)
            _context.Logger.SettingOverruled(setting);

        using var meter = _context.Counters.Publish(_context.Definition.Name);
        using var connection = new Connection(clients, _context.Vitals, stop);
        var isReader = _context.Role == PipelineRole.Reader;
        try
        {
            if (isReader)
                Read(connection);
            else
                Release(connection, listener);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Whatever was interrupted is taken up again from the store.
        }
        catch (UnusableStateException problem)
        {
            throw isReader ? problem.ForOperatorOfReader() : problem.ForOperator(_context.Definition);
        }
        finally
        {
            new Bulletin(_context.Counters, _context.Inputs, _context.Logger).Summarize();
        }
    }

    private void Read(Connection connection)
    {
        using var reader = new ClusterReader(_context, connection);
        reader.Run();
    }

    private void Release(Connection connection, IReleaseListener listener)
    {
        using var folder = new StateFolder(_context.StatePath);

        // Surveys begin first, because the time that opening takes depends on the events.
        var surveyor = new Surveyor(_context, connection);
        using var startup = new Startup(_context, connection, folder);
        var (state, chain, surveys) = startup.Open(_options.TrustState, _options.SkipAhead);
        surveys.Follow(surveyor, _options.OnSurvey);
        Spent = state.Engine.Spent.ToDouble();
        new Releaser(_context, connection, state, chain, surveys, listener).Run();
    }
}
