using System.Runtime.CompilerServices;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.Privacy.Metrics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Aggregation;

/// <summary>
/// One metric of an <see cref="Aggregator"/>. Keys or groups that were added to it later are parts with counters of their own.
/// <para>Guarantees: an offer goes to the one part that has its bin, and only from that part's first tick on. All parts have the
/// metric's terms, which hold for any number of cells, and share one quota. So together they spend what one does.</para>
/// <para>The caller must: put <see cref="Quota"/> in front of it, and close every tick, in order.</para>
/// </summary>
internal sealed class Member
{
    private readonly MetricTerms _terms;
    private readonly Part[] _parts;
    private readonly bool _countsUsers;

    // The same as the first part, without the search. Most metrics have no other.
    private readonly Part? _only;

    public Member(
        int place,
        RosterEntry entry,
        MetricTerms terms,
        Func<MetricTerms, Layouts, IMetricPlan> plan,
        NoiseSource noise,
        IdNumbers users)
    {
        Place = place;
        _terms = terms;
        _countsUsers = terms.Spec.CountsUsers;
        Plan = plan(terms, entry.Layouts);
        _parts = [.. entry.Lists!.PartsOf(terms.Spec, entry.FirstTick).Select(Start)];
        _only = _parts is [var only] ? only : null;
        var bins = _parts.Sum(part => part.Cells.Spec.Bins);
        Quota = terms.Pipeline.MaxEventsPerUser is null ? null : terms.NewQuota(users, bins);
        AdmitsAll = Quota?.Limits.AdmitAll ?? true;

        Part Start(MetricPart cells)
        {
            var isWhole = ReferenceEquals(cells.Spec, terms.Spec);
            var ownTerms = isWhole ? terms : new MetricTerms(terms.Pipeline, cells.Spec, entry.Layouts);
            var ownPlan = isWhole ? Plan : plan(ownTerms, entry.Layouts);
            return new(cells, cells.FirstTick, ownPlan, ownTerms.Start(ownPlan, noise));
        }
    }

    /// <summary>Its place in the roster, which a restart does not change.</summary>
    public int Place { get; }

    /// <summary>How many of its parts the saved state had. The others are new.</summary>
    public required int SavedParts { get; init; }

    /// <summary>That of the whole metric.</summary>
    public IMetricPlan Plan { get; }

    /// <summary>Null without a cap per user.</summary>
    public Quota? Quota { get; }

    /// <summary>Whether its sensitivity holds for any events of a user, so that none need wait for the cap.</summary>
    public bool AdmitsAll { get; }

    public IEnumerable<(MetricPart Cells, IMetricPlan Plan)> Parts => _parts.Select(part => (part.Cells, part.Plan));

    /// <summary>Whether the offer's cell has begun by a tick.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Takes(long tick, in Contribution offer) => offer.Present && tick >= (_only ?? PartOf(offer)).FirstTick;

    /// <summary>Takes an offer for which <see cref="Takes"/> holds. Under a cap, only <see cref="Admit"/> may call it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        if (_only is { } only)
            only.Metric.Add(tick, time, user, offer);
        else
            AddToPart(tick, time, user, offer, cutTo: null);
    }

    /// <summary>Takes an offer that the cap has admitted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Admit(long tick, long time, ItemId user, in Contribution offer, Verdict verdict)
    {
        // Format 1 held offers for ticks before a metric's first as well.
        if (!Takes(tick, offer))
            return;

        // The sensitivity of a count of users rests on its item being the user, so that is not left to the caller.
        if (_countsUsers)
            AddToPart(tick, time, user, offer with { Item = user }, verdict.CutTo);
        else if (verdict.CutTo is not null)
            AddToPart(tick, time, user, offer, verdict.CutTo);
        else
            Add(tick, time, user, offer);
    }

    /// <summary>For a plain count of first appearances, brings a few events' items into the processor's cache.</summary>
    /// <param name="users">The user of each event.</param>
    /// <param name="offers">The events' offers to all metrics, from the first event's offer to this one on.</param>
    /// <param name="metrics">How many offers an event has.</param>
    public void Prefetch(ReadOnlySpan<ItemId> users, ReadOnlySpan<Contribution> offers, int metrics)
    {
        if (!AdmitsAll || _only?.Metric is not FirstSeenMetric firstSeen || _terms.Spec.HasCells)
            return;

        Span<ItemId> items = stackalloc ItemId[users.Length];
        for (var i = 0; i < items.Length; i++)
            items[i] = _countsUsers ? users[i] : offers[i * metrics].Item;

        firstSeen.Prefetch(items);
    }

    /// <inheritdoc cref="CalendarFacts.Enforce"/>
    public void EnforceCalendar(long tick)
    {
        if (tick >= _parts[0].FirstTick)
            _terms.Calendar.Enforce(tick);
    }

    /// <summary>Closes a tick, and draws its noise.</summary>
    public void Close(long tick)
    {
        foreach (var part in _parts)
        {
            if (tick >= part.FirstTick)
                part.Metric.Close(tick);
        }
    }

    /// <summary>What a part may publish of the last tick that was closed; null if it had not begun. It draws no noise.</summary>
    public Measured? Latest(int part, long tick) => tick >= _parts[part].FirstTick ? _parts[part].Metric.Latest() : null;

    /// <summary>Each piece of its state, with its section: of the first so many parts, and perhaps of the quota.</summary>
    public IEnumerable<(string Section, IPersistent State)> Pieces(int parts = int.MaxValue, bool withQuota = true)
    {
        var own = SectionOf(Place);
        foreach (var (index, part) in _parts.Take(parts).Index())
            yield return (index == 0 ? own : FormattableString.Invariant($"{own}part/{index}/"), part.Metric);

        if (withQuota && Quota is not null)
            yield return ($"{own}quota/", Quota);
    }

    /// <summary>The sections of the metric at a place in the roster all begin with this.</summary>
    public static string SectionOf(int place) => FormattableString.Invariant($"metric/{place}/");

    private Part PartOf(in Contribution offer)
    {
        var index = _parts.Length - 1;
        while (index > 0 && offer.Bin < _parts[index].Cells.FirstBin)
            index--;

        return _parts[index];
    }

    private void AddToPart(long tick, long time, ItemId user, Contribution offer, long? cutTo)
    {
        var part = _only ?? PartOf(offer);
        offer.Bin -= part.Cells.FirstBin;
        if (cutTo is { } units)
            part.Metric.AddCut(tick, user, offer, units);
        else
            part.Metric.Add(tick, time, user, offer);
    }

    private sealed record Part(MetricPart Cells, long FirstTick, IMetricPlan Plan, Metric Metric);
}
