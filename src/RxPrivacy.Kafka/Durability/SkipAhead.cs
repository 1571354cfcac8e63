using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Kafka.Refusals;

namespace RxPrivacy.Kafka.Durability;

/// <summary>Where a worker that drops its state may go on.</summary>
/// <param name="Head">Its reset in the ledger.</param>
/// <param name="Start">The start of tick 0.</param>
/// <param name="SpentUntil">Nothing dated before this may be measured again.</param>
/// <param name="Redated">Whether a record that was measured could now be given a later time, so that no present record may be read.</param>
/// <param name="Generation">The new <see cref="Claim.Generation"/>.</param>
internal sealed record SkipAhead(LedgerMark Head, DateTime Start, DateTime? SpentUntil, bool Redated, long Generation)
{
    /// <summary>
    /// Appends a reset and reads all that lies before it. A claim before the reset is allowed for, whether it won or
    /// not. A worker whose claim comes after it reads the reset first, and does not publish.
    /// </summary>
    /// <param name="ledger">The pipeline's ledger.</param>
    /// <param name="context">The settings to go on with.</param>
    /// <param name="dropped">The header of the state being dropped, if it can be read.</param>
    public static SkipAhead Take(LedgerTopic ledger, PipelineContext context, StateHeader? dropped)
    {
        var (first, end) = ledger.Extent();
        var history = new History(context, dropped, first, end);
        ledger.Seek(first);

        // A refusal comes before the reset, so that it stops no healthy worker.
        history.Read(ledger.ReadUpTo(end), null);
        var start = history.Start;
        var reset = new Claim
        {
            Id = Claim.NewId(),
            Previous = null,
            Reset = true,

            // The clock keeps it apart from generations that neither the ledger nor the state still shows.
            Generation = Math.Max(history.Generation + 1, context.Now.Ticks),
            From = start,
            To = start,
            Start = start,
            SpentUntil = history.SpentUntil,
            Dating = history.Redated ? "" : context.Dating,
            Settings = context.SettingsOfReaders,
        };
        var offset = history.Read(ledger.ReadUpTo(ledger.Append(reset) + 1), reset.Id) ?? throw Refusal.OtherLedger(ledger.Name);
        return new(new(reset.Id, offset), start, history.SpentUntil, history.Redated, reset.Generation);
    }

    private sealed class History(PipelineContext context, StateHeader? dropped, long first, long end)
    {
        private readonly HashSet<string> _ids = [];
        private bool _hasLastWinner = first == 0 && end > 0;
        private bool _redated = dropped is { SpentUntil: not null } && dropped.Dating != context.Dating;
        private DateTime? _spentUntil = dropped?.SpentUntil;
        private DateTime? _start = dropped?.Start;

        // A ledger that should hold the state's last claim, and does not, is some other ledger.
        private string? _missing = dropped?.Head is { } head && head.Offset >= first ? head.Id : null;

        public DateTime Start => context.Definition.Start ?? (_start is { } start && context.IsOnGrid(start) ? start : context.NextWholeTick);

        // Without the last claims only the clock is left: no tick is claimed before it has ended.
        public DateTime? SpentUntil => IsKnown ? _spentUntil : Later(_spentUntil, context.SpentUntil(Start, context.Now));

        public bool Redated => _redated || !IsKnown;

        /// <summary>The greatest that has been seen.</summary>
        public long Generation { get; private set; } = dropped?.Generation ?? 0;

        private bool IsKnown => _hasLastWinner && _missing is null;

        /// <summary>Reads up to the claim with the id, and gives its offset.</summary>
        public long? Read(IEnumerable<(long Offset, Claim? Claim)> records, string? ownId)
        {
            long? own = null;
            foreach (var (offset, claim) in records)
            {
                if (ownId is not null && claim?.Id == ownId)
                {
                    own = offset;
                    break;
                }

                Add(claim);
            }

            var isLifetime = context.Definition.Spec is { MaxEventsPerUser: not null, CapPeriod: null };
            return SpentUntil == DateTime.MaxValue || (SpentUntil is not null && isLifetime) ? throw Refusal.NoWayOn() : own;
        }

        private static DateTime? Later(DateTime? a, DateTime? b) => a is null || b > a ? b : a;

        // Only a winner is ever followed. So once a claim is seen along with its predecessor, no later winner is missing.
        private void Add(Claim? claim)
        {
            _hasLastWinner = claim is not null && (_hasLastWinner || _ids.Contains(claim.Previous ?? ""));
            if (claim is null)
            {
                _ids.Clear();
                return;
            }

            if (!_hasLastWinner)
                _ids.Add(claim.Id);

            if (claim.Id == _missing)
                _missing = null;

            Generation = Math.Max(Generation, claim.Generation);
            _start = claim.Start;
            _spentUntil = Later(_spentUntil, claim.SpentUntil);
            _redated |= claim.SpentUntil is not null && claim.Dating != context.Dating;
        }
    }
}
