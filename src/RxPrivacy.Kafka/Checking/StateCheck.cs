using RxPrivacy.Definitions.Releases;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Durability;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Provisioning;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Checking;

/// <summary>Puts the stored state through the checks of a start, with its database opened for reading only.</summary>
internal sealed class StateCheck(PipelineContext context) : IDisposable
{
    private readonly IStateSite _site = StateSites.Of(context.Definition);
    private IDurableStore? _store;
    private DurableState? _state;

    /// <summary>Whether a start would get past loading: the state is sound, or there is none.</summary>
    public bool IsUsable { get; private set; }

    public bool IsNew => IsUsable && _state is null;

    private CheckResult InUse => new(Verdict.Warning, $"A worker is using the state in {_site.Name}, so that was not checked.");

    /// <summary>Checks the state by itself, and against the settings.</summary>
    public CheckResult Load()
    {
        try
        {
            if (_site.IsInUse())
                return InUse;
        }
        catch (IOException failure)
        {
            return Unreadable(failure);
        }

        return Refusable(() =>
        {
            _state = Read();
            IsUsable = true;
            if (_state is null)
                return $"There is no state in {_site.Name}, so a start would be the first.";

            var nextTickEnds = ReleaseRecord.TimeText(_state.Timeline.EndOf(_state.Engine.NextTick));
            var changes = _state.Changes
                .Where(change => change.Kind != ChangeKind.GoesOn)
                .Select(change => $" The metric {change.Describe(_state.Timeline, _state.Engine.NextTick)}");
            return $"The state in {_site.Name} is whole, and fits the settings. Its next tick ends at {nextTickEnds}."
                + string.Concat(changes);
        });
    }

    /// <summary>Checks it against the ledger and the input.</summary>
    public IEnumerable<CheckResult> AgainstTopics(Connection connection) => [Refusable(() =>
    {
        var ledger = new LedgerTopic(connection, context.Definition.Name);
        if (_state?.Header.Head is not null || connection.Exists(ledger.Name))
            new LedgerAudit(connection, ledger).Verify(_state?.Header);

        if (_state is null)
            return "The ledger shows no earlier run.";

        var readsOn = !_state.IsFinished && context.Inputs.All(connection.Exists);
        if (readsOn && new InputAudit(context, connection).FindReplaced(_state) is { } replaced)
            throw replaced;

        return "The state is the latest that the ledger knows.";
    })];

    public IEnumerable<CheckResult> Group(Connection connection)
    {
        var group = connection.Clients.Group;
        var remembered = _state is null ? GroupOwnership.None : _state.Header.Group;
        if (GroupOwnership.IsOwn(remembered, group))
        {
            var isDenied = connection.AskPatiently(group, timeout => connection.Admin.TopicsOfGroup(group, timeout)) is null;
            return isDenied
                ? [Lacking(GroupOwnership.Unreadable(group))]
                : [new(Verdict.Ok, $"The consumer group {group} is its own.")];
        }

        return GroupOwnership.Obstacle(context, connection) is { } obstacle
            ? [Lacking(obstacle)]
            : [new(Verdict.Ok, $"The consumer group {group} is unused.")];
    }

    public void Dispose()
    {
        _store?.Dispose();
        _site.Dispose();
    }

    // Only a cluster cannot do without its group.
    private CheckResult Lacking(string text) =>
        new(context.Role == PipelineRole.Standalone ? Verdict.Warning : Verdict.Fix, text);

    private DurableState? Read()
    {
        try
        {
            _store = _site.Inspect();
            var header = _store is null ? null : StateHeader.Load(_store);
            return header is null ? null : DurableState.Load(_store!, header, context, context.Now);
        }
        catch (InvalidDataException damage)
        {
            throw Refusal.Damaged(_site.Name, damage.Message);
        }
    }

    private CheckResult Refusable(Func<string> check)
    {
        try
        {
            return new(Verdict.Ok, check());
        }
        catch (UnusableStateException) when (_site.IsInUse())
        {
            // A worker has started meanwhile, and has gone on from what was read here.
            return InUse;
        }
        catch (UnusableStateException problem)
        {
            return new(Verdict.Refused, problem.ForOperator(context.Definition).Message);
        }
        catch (PrivacyBudgetException refusal)
        {
            return new(Verdict.Refused, refusal.Message);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return Unreadable(failure);
        }
    }

    private CheckResult Unreadable(Exception failure) =>
        new(Verdict.Fix, $"The state in {_site.Name} cannot be read: {failure.Message.TrimEnd('.')}.");
}
