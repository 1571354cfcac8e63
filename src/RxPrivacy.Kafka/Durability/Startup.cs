using RxPrivacy.Definitions.Releases;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Provisioning;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Kafka.Surveys;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Durability;

/// <summary>Finds the state that a releaser may go on from: the stored one, a first one, or one that skips ahead.</summary>
internal sealed class Startup : IDisposable
{
    private readonly PipelineContext _context;
    private readonly Connection _connection;
    private readonly IHeldState _held;
    private readonly PipelineTopics _topics;
    private readonly LedgerTopic _ledger;
    private readonly LedgerAudit _ledgerAudit;
    private readonly InputAudit _inputAudit;
    private readonly DateTime _began;
    private IDurableStore? _store;
    private SurveyLog? _surveys;
    private StateHeader? _header;

    public Startup(PipelineContext context, Connection connection, IHeldState held)
    {
        _context = context;
        _connection = connection;
        _held = held;
        _topics = new(context, connection);
        _ledger = new(connection, context.Definition.Name);
        _ledgerAudit = new(connection, _ledger);
        _inputAudit = new(context, connection);
        _began = context.Now;
    }

    /// <summary>Gives a state that knows the whole ledger, the chain that guards it from here on, and its surveys.</summary>
    public (DurableState State, ClaimChain Chain, SurveyLog Surveys) Open(bool trustsState, bool maySkipAhead)
    {
        (DurableState State, ClaimChain Chain) opened;
        try
        {
            opened = Resume(trustsState, maySkipAhead);
        }
        catch (UnusableStateException problem) when (maySkipAhead)
        {
            // The state may only look stale, because a standby has taken over and gone on.
            if (!_held.IsHeld())
                throw;

            opened = Skip(problem);
        }

        SeeToTopics(opened.State);
        return (opened.State, opened.Chain, _surveys!);
    }

    public void Dispose()
    {
        _surveys?.Dispose();
        _store?.Dispose();
    }

    private (DurableState, ClaimChain) Resume(bool trustsState, bool maySkipAhead)
    {
        var stored = Load();
        _context.NotePublished(stored?.Timeline ?? _context.Definition.TimelineFrom(_began), stored?.PublishedTicks ?? 0);
        if (stored?.Header.Head is null)
            _topics.Provide(_topics.Ledger);

        var chain = VerifyLedger(stored?.Header, trustsState);
        if (chain is not null)
            _topics.Heed(_topics.JudgeLedger(), isFirstStart: stored is null);

        var state = stored ?? CreateFirstState();
        OpenSurveys().ApplyTo(state.Cursors);
        Newcomers.Enrol(state, _context.Inputs);

        // Under a cap for life the state cannot be dropped, and its cap bounds whatever a new input may repeat.
        var replaced = state.IsFinished ? null : _inputAudit.FindReplaced(state);
        var keepsState = maySkipAhead && _context.HasLifetimeCap && state.Header.SpentUntil is not null;
        if (replaced is not null && !keepsState)
            throw replaced;

        chain ??= Trust(state);
        if (replaced is not null)
            MoveToNewInput(state, replaced);

        foreach (var change in state.Changes.Where(change => change.Kind != ChangeKind.GoesOn))
            _context.Logger.MetricChanged(change.Describe(state.Timeline, state.Engine.NextTick));

        return (state, chain);
    }

    // Null for a ledger that has lost claims, if the operator vouches for the state.
    private ClaimChain? VerifyLedger(StateHeader? header, bool trustsState)
    {
        try
        {
            return _ledgerAudit.Verify(header);
        }
        catch (UnusableStateException problem) when (trustsState && problem.AreClaimsLost && header is not null)
        {
            return null;
        }
    }

    private ClaimChain Trust(DurableState state)
    {
        _topics.Provide(_topics.Ledger);
        _topics.Heed(_topics.JudgeLedger());
        var chain = new TrustedState(_context, _connection, _ledger, state).Reclaim();
        _context.Logger.StateTrusted(_ledger.Name, ReleaseRecord.TimeText(state.Timeline.StartOf(state.Engine.NextTick)));
        return chain;
    }

    private DurableState CreateFirstState()
    {
        var state = DurableState.Create(_store!, _context, skip: null);
        _context.NotePublished(state.Timeline, ticks: 0);

        // Any stored surveys were taken for some other state.
        _held.Erase(StatePart.Surveys);
        _inputAudit.Begin(state, atTheEnd: false);
        return state;
    }

    private void MoveToNewInput(DurableState state, UnusableStateException problem)
    {
        _surveys!.Dispose();
        _held.Erase(StatePart.Surveys);
        OpenSurveys();

        // A new generation has a cluster's readers start over, and their earlier batches ignored.
        var generation = Math.Max(state.Header.Generation + 1, _context.Now.Ticks);
        state.Header = state.Header with { Generation = generation };
        _inputAudit.MoveOn(state);
        Newcomers.FitTo(state, _context.Inputs);
        state.Save();
        _context.Logger.MovedToNewInput(problem.Message);
    }

    private void SeeToTopics(DurableState state)
    {
        _context.NotePublished(state.Timeline, state.PublishedTicks);
        if (state.IsFinished && state.Header.Pending is null)
            return;

        _topics.Provide(_topics.Output);
        if (state.IsFinished)
            return;

        if (_context.Role == PipelineRole.Releaser)
        {
            _topics.Provide(_topics.Batches);
            _topics.Heed(_topics.JudgeBatches());
        }

        _topics.Heed(_context.Inputs.SelectMany(_topics.JudgeInput));
        _inputAudit.Identify(state);
        var group = GroupOwnership.Settle(state.Header.Group, _context, _connection);
        state.Header = _ledgerAudit.Identify(state.Header) with { Group = group };
    }

    private SurveyLog OpenSurveys()
    {
        try
        {
            _surveys = new(_context, _held.OpenStore(StatePart.Surveys));
            return _surveys;
        }
        catch (InvalidDataException damage)
        {
            throw Refusal.DamagedSurveys(_held.NameOf(StatePart.Surveys), damage.Message);
        }
    }

    private DurableState? Load()
    {
        try
        {
            _store = _held.OpenStore(StatePart.Main);
            _header = StateHeader.Load(_store);
            return _header is null ? null : DurableState.Load(_store, _header, _context, _began);
        }
        catch (InvalidDataException damage)
        {
            throw Refusal.Damaged(StateSites.NameOf(_context.Definition), damage.Message);
        }
    }

    private (DurableState, ClaimChain) Skip(UnusableStateException problem)
    {
        _topics.Provide(_topics.Ledger);
        _topics.Heed(_topics.JudgeLedger());

        // Where an event's time is its record's, a replaced input may hold the old events under later times.
        var mayBeRedated = _context.IsDatedByTopic && problem.IsInputReplaced;
        var dropped = mayBeRedated ? _header! with { Dating = "" } : _header;
        var skip = SkipAhead.Take(_ledger, _context, _connection, _inputAudit, dropped);

        Dispose();
        _held.Erase(StatePart.Main);
        _held.Erase(StatePart.Surveys);
        OpenSurveys();
        _store = _held.OpenStore(StatePart.Main);
        var state = DurableState.Create(_store, _context, skip);
        _inputAudit.Begin(state, atTheEnd: skip.Redated);
        state.Save();
        var resumesAt = state.Timeline.StartOf(state.Engine.NextTick);
        _context.Logger.SkippingAhead(ReleaseRecord.TimeText(resumesAt), problem.Message);
        return (state, new ClaimChain(_ledger, skip.Head));
    }
}
