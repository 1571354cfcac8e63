using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Provisioning;
using RxPrivacy.Kafka.Refusals;

namespace RxPrivacy.Kafka.Durability;

/// <summary>
/// What the ledger, and the header of a state that is being dropped, show to have been spent. Where claims may be missing,
/// it assumes that all that the clock allowed has been.
/// </summary>
/// <param name="context">The settings to go on with.</param>
/// <param name="inputs">Knows the present input.</param>
/// <param name="dropped">The header of the state being dropped, if it can be read.</param>
/// <param name="first">The first offset that the ledger still holds.</param>
/// <param name="end">The offset after its last.</param>
internal sealed class LedgerHistory(PipelineContext context, InputAudit inputs, StateHeader? dropped, long first, long end)
{
    // The claims seen so far, for as long as the last winner may be missing.
    private readonly HashSet<string> _ids = [];

    // A ledger that has records from offset 0 on holds the last winning claim, unless it has lost its tail.
    private bool _hasLastWinner = first == 0 && end > 0;
    private bool _redated = dropped is { SpentUntil: not null } && dropped.Dating != context.Dating;
    private DateTime? _spentUntil = dropped?.SpentUntil;
    private DateTime? _start = dropped?.Start;

    // The state's last claim, until it is seen. A ledger that should hold it, and does not, is some other ledger.
    private string? _missing = dropped?.Head is { } head && head.Offset >= first ? head.Id : null;

    /// <summary>The start of tick 0: the setting, or else the earlier start if it still fits, or else the next tick.</summary>
    public DateTime Start
    {
        get
        {
            if (context.Definition.Start is { } given)
                return given;

            return _start is { } earlier && context.Grid.IsBoundary(earlier) ? earlier : context.NextWholeTick;
        }
    }

    /// <inheritdoc cref="SkipAhead.SpentUntil"/>
    public DateTime? SpentUntil
    {
        get
        {
            if (IsComplete)
                return _spentUntil;

            // Without the last claims only the clock is left: no tick is claimed before it has ended.
            return Later(_spentUntil, context.SpentUntil(Start, context.Now));
        }
    }

    /// <inheritdoc cref="SkipAhead.Redated"/>
    public bool Redated => _redated || !IsComplete;

    /// <summary>The greatest that has been seen.</summary>
    public long Generation { get; private set; } = dropped?.Generation ?? 0;

    /// <summary>The <see cref="Claim.Group"/> of the last claim, or else of the dropped state.</summary>
    public string? Group { get; private set; } = dropped is null ? GroupOwnership.None : dropped.Group;

    /// <summary>The end of the latest tick seen on the output. Read the ledger to its end after setting it.</summary>
    public DateTime? LatestRelease { private get; set; }

    // Every release follows its claim. One without a claim shows that the ledger has lost its tail.
    private bool HasUnclaimedRelease => LatestRelease > (_spentUntil ?? DateTime.MinValue);

    private bool IsComplete => _hasLastWinner && _missing is null && !HasUnclaimedRelease;

    /// <summary>Takes in the records before the claim with an id, or all, and gives that claim's offset if it comes.</summary>
    /// <exception cref="PrivacyBudgetException">Budget has been spent under a lifetime cap, so no tick is safe.</exception>
    public long? Read(IEnumerable<LedgerRecord> records, string? untilId)
    {
        long? found = null;
        foreach (var (offset, claim) in records)
        {
            if (untilId is not null && claim?.Id == untilId)
            {
                found = offset;
                break;
            }

            Add(claim);
        }

        var spentUntil = SpentUntil;
        var hadLifetimeCap = spentUntil == DateTime.MaxValue;
        if (hadLifetimeCap || (spentUntil is not null && context.HasLifetimeCap))
            throw Refusal.NoWayOn();

        return found;
    }

    private static DateTime? Later(DateTime? a, DateTime? b) => a is null || b > a ? b : a;

    private void Add(Claim? claim)
    {
        // A record that cannot be read may be a winning claim of another version.
        if (claim is null)
        {
            _hasLastWinner = false;
            _ids.Clear();
            return;
        }

        // Only a winner is ever followed. So once a claim is seen along with its predecessor, no later winner is missing.
        _hasLastWinner |= _ids.Contains(claim.Previous ?? "");
        if (!_hasLastWinner)
            _ids.Add(claim.Id);

        if (claim.Id == _missing)
            _missing = null;

        Generation = Math.Max(Generation, claim.Generation);
        Group = claim.Group;
        _start = claim.Start;
        _spentUntil = Later(_spentUntil, claim.SpentUntil);
        _redated |= claim.SpentUntil is not null && claim.Dating != context.Dating;

        // A new time-zone database can give a local time a later instant.
        _redated |= !context.IsDatedByTopic && claim.UtcOffset > context.InputOffsetBefore(claim.To);

        // An event that is dated by its record has a later time on a topic that was made anew.
        _redated |= claim.SpentUntil is not null && context.IsDatedByTopic && inputs.HasOtherIds(claim.InputIds);
    }
}
