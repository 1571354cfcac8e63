using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Cluster;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Durability;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Provisioning;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Kafka.Releasing;
using RxPrivacy.Kafka.Surveys;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Hosting;

/// <summary>Runs one pipeline in its role, on the calling thread, until it ends, is stopped or is refused.</summary>
internal sealed class PipelineRunner
{
    private const string LockIsGone = "the session that had its lock has ended";

    private readonly PipelineContext _context;
    private readonly DurablePipelineOptions _options;

    // The options that overrule a refusal are for one start, and not for a takeover months later.
    private bool _mayOverrule = true;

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
        var isReader = _context.Role == PipelineRole.Reader;
        try
        {
            if (isReader)
                Read(clients, stop);
            else
                TakeTurns(clients, listener, stop);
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

    // Why a failure is only the end of this worker's turn; or null if it is a real one.
    private static string? LossBehind(Exception failure, IHeldState held) => failure switch
    {
        StateUnavailableException outage => outage.Message,

        // A worker that wakes up may see its successor's claims before it sees that its lock is gone.
        OperationCanceledException or UnusableStateException when !held.IsHeld() => LockIsGone,
        _ => null,
    };

    private void Read(ClientFactory clients, CancellationToken stop)
    {
        using var connection = new Connection(clients, _context.Vitals, stop);
        using var reader = new ClusterReader(_context, connection);
        reader.Run();
    }

    // A lost hold is a crash to all that follows: nothing in memory is kept, and the next turn starts from the store.
    private void TakeTurns(ClientFactory clients, IReleaseListener listener, CancellationToken stop)
    {
        using var site = StateSites.Of(_context.Definition);
        var standby = new Standby(_context, site, stop) { OnLongStandby = LetOptionsLapse };
        while (TakeTurn(standby, clients, listener, stop) is { } loss)
        {
            _context.Vitals.Resting();
            listener.OnTurnLost();
            standby.StepBack(loss);
        }
    }

    private void LetOptionsLapse()
    {
        if (_mayOverrule && (_options.SkipAhead || _options.TrustState))
            _context.Logger.OptionsLapsed();

        _mayOverrule = false;
    }

    // Gives the reason if the hold was lost, and null if the pipeline has ended or was stopped.
    private string? TakeTurn(Standby standby, ClientFactory clients, IReleaseListener listener, CancellationToken stop)
    {
        using var held = standby.AwaitTurn();
        using var turn = CancellationTokenSource.CreateLinkedTokenSource(stop, held.Lost);
        using var connection = new Connection(clients, _context.Vitals, turn.Token);
        try
        {
            Release(held, connection, listener);
            return held.Lost.IsCancellationRequested ? LockIsGone : null;
        }
        catch (Exception failure) when (LossBehind(failure, held) is { } loss)
        {
            return loss;
        }
    }

    private void Release(IHeldState held, Connection connection, IReleaseListener listener)
    {
        // Surveys begin first, because the time that opening takes depends on the events.
        var surveyor = new Surveyor(_context, connection);
        using var startup = new Startup(_context, connection, held);
        var (state, chain, surveys) = startup.Open(_options.TrustState && _mayOverrule, _options.SkipAhead && _mayOverrule);
        _mayOverrule = false;
        surveys.Follow(surveyor, _options.OnSurvey);
        Spent = state.Engine.Spent.ToDouble();
        new Releaser(_context, connection, state, chain, surveys, listener).Run();
    }
}
