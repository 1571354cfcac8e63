using Confluent.Kafka.Admin;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Kafka.Surveys;
using RxPrivacy.Storage;

namespace RxPrivacy.Kafka.Durability;

/// <summary>Finds the state that a releaser may go on from: the stored one, a first one, or one that skips ahead.</summary>
internal sealed class Startup(PipelineContext context, Connection connection, StateFolder folder) : IDisposable
{
    private readonly LedgerTopic _ledger = new(connection, context.Definition.Name);
    private readonly DateTime _began = context.Now;
    private SqliteStateStore? _store;
    private SurveyLog? _surveys;
    private StateHeader? _header;

    /// <summary>Gives a state that knows the whole ledger, the chain that guards it from here on, and its surveys.</summary>
    public (DurableState State, ClaimChain Chain, SurveyLog Surveys) Open(bool maySkipAhead)
    {
        try
        {
            return Resume();
        }
        catch (UnusableStateException problem) when (maySkipAhead)
        {
            return Skip(problem);
        }
    }

    public void Dispose()
    {
        _surveys?.Dispose();
        _store?.Dispose();
    }

    private (DurableState, ClaimChain, SurveyLog) Resume()
    {
        var stored = Load();
        if (stored is null)
        {
            var output = new TopicSpecification { Name = context.Definition.RequireKafka().Output };
            connection.OfferTopics(_ledger.Specification, output);
        }

        var chain = new ClaimChain(_ledger, stored?.Header.Head);
        chain.Verify(stored?.Header.Pending);
        var state = stored ?? CreateFirstState();

        var surveys = OpenSurveys();
        surveys.ApplyTo(state.Cursors);
        Newcomers.Enrol(state, context.Inputs);

        // An input that has been replaced is found here, where skipping ahead is still possible.
        if (!state.IsFinished)
        {
            foreach (var topic in context.Inputs)
                RequireNoShorter(topic, state);
        }

        return (state, chain, surveys);
    }

    private DurableState CreateFirstState()
    {
        var state = DurableState.Create(_store!, context, skip: null);

        // Any surveys in the folder were taken for some other state.
        folder.Erase(StateFolder.SurveysName);
        return state;
    }

    private void RequireNoShorter(string topic, DurableState state)
    {
        var partitions = connection.PartitionCount(topic);
        var cursors = state.Cursors.Grow(topic, partitions);
        var ends = connection.EndOffsets([.. cursors.Take(partitions).Select(cursor => cursor.Partition)]);
        foreach (var cursor in cursors)
        {
            if (!ends.TryGetValue(cursor.Partition, out var end) || end < cursor.KnownEnd)
                throw Refusal.InputReplaced(cursor.Partition, end, cursor.KnownEnd);
        }
    }

    private SurveyLog OpenSurveys()
    {
        try
        {
            _surveys = new(context, folder.OpenStore(StateFolder.SurveysName));
            return _surveys;
        }
        catch (InvalidDataException damage)
        {
            throw Refusal.DamagedSurveys(folder.PathOf(StateFolder.SurveysName), damage.Message);
        }
    }

    private DurableState? Load()
    {
        try
        {
            _store = folder.OpenStore();
            _header = StateHeader.Load(_store);
            return _header is null ? null : DurableState.Load(_store, _header, context, _began);
        }
        catch (InvalidDataException damage)
        {
            throw Refusal.Damaged(folder.Path, damage.Message);
        }
    }

    private (DurableState, ClaimChain, SurveyLog) Skip(UnusableStateException problem)
    {
        connection.OfferTopics(_ledger.Specification);

        // Where an event's time is its record's, a replaced input may hold the old events under later times.
        var mayBeRedated = problem.IsInputReplaced && context.IsDatedByTopic;
        var dropped = mayBeRedated ? _header! with { Dating = "" } : _header;
        var skip = SkipAhead.Take(_ledger, context, dropped);

        Dispose();
        folder.Erase();
        var surveys = OpenSurveys();
        _store = folder.OpenStore();
        var state = DurableState.Create(_store, context, skip);
        foreach (var topic in context.Inputs)
        {
            var cursors = state.Cursors.Grow(topic, connection.PartitionCount(topic));
            if (skip.Redated)
                MoveToEnd(cursors);
        }

        state.Save();
        var resumesAt = state.Timeline.StartOf(state.Engine.NextTick);
        context.Logger.SkippingAhead(ReleaseRecord.TimeText(resumesAt), problem.Message);
        return (state, new ClaimChain(_ledger, skip.Head), surveys);
    }

    private void MoveToEnd(IReadOnlyList<Cursor> cursors)
    {
        var ends = connection.EndOffsets([.. cursors.Select(cursor => cursor.Partition)]);
        foreach (var cursor in cursors)
            cursor.Reach(ends[cursor.Partition]);
    }
}
