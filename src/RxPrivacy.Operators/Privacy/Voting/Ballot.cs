using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Voting;

/// <summary>
/// Asks the protected units how large their values are and how many events they have. Not safe to share between threads.
/// <para>Guarantees: ε-differential privacy for adding or removing a unit. It has at most one vote on each of q questions, and
/// every bin of each gets Laplace noise of scale q / ε, once.</para>
/// <para>The caller must: choose the questions without a look at the data, and work out an event's unit and values from that
/// event alone. An event without a unit may be given to each question only once.</para>
/// </summary>
internal sealed class Ballot
{
    private readonly Question[] _values;
    private readonly Question? _events;
    private readonly DiscreteLaplace _distribution;
    private bool _isMeasured;

    /// <param name="epsilon">The budget, which the questions share evenly.</param>
    /// <param name="values">How many values are asked about.</param>
    /// <param name="asksEvents">Whether the number of a unit's events is asked about too.</param>
    public Ballot(double epsilon, int values, bool asksEvents)
    {
        var questions = values + (asksEvents ? 1 : 0);
        Require.That(IsBudget(epsilon), nameof(epsilon), "epsilon must be between 0.000001 and 1,000,000.");
        Require.That(questions > 0, nameof(values), "values must list at least one value.");

        _values = [.. Enumerable.Range(0, values).Select(_ => new Question(VoteGrid.Values))];
        _events = asksEvents ? new(VoteGrid.Counts) : null;
        var epsilonOfQuestion = Fraction.FromDouble(epsilon) / questions;
        _distribution = new(Fraction.One / epsilonOfQuestion);
    }

    /// <summary>For units' ids. No hash is stored or shown, so the key need not be secret.</summary>
    public static ItemHasher Hasher { get; } = new(new byte[ItemHasher.KeyLength]);

    public bool AsksEvents => _events is not null;

    public static bool IsBudget(double epsilon) => epsilon is >= 1e-6 and <= PipelineSpec.MaxEpsilon;

    /// <summary>Takes one value of an event. A unit votes for one of its values, and each has the same chance.</summary>
    /// <param name="question">The value's place among those asked about.</param>
    /// <param name="unit">The event's protected unit, or null if it is one by itself.</param>
    /// <param name="value">The number. One that is not finite is passed over.</param>
    public void AddValue(int question, ItemId? unit, double value)
    {
        if (!double.IsFinite(value))
            return;

        var votes = _values[question];
        var bin = votes.Grid.BinOf(value);
        if (unit is not { } voter)
        {
            votes.CastSingle(bin);
            return;
        }

        // The k-th value in a bin draws the same lot in any order of events. Without k, a hundred equal values would have
        // no more chance than one outlier.
        var k = votes.Tally(voter, bin);
        var lot = Hasher.Hash(voter, new ItemId((ulong)bin, (ulong)k));
        votes.Propose(voter, strength: lot.Low, bin);
    }

    /// <summary>Counts an event that a metric would use. A unit votes for the most events that it has in any metric.</summary>
    public void AddEvent(ItemId unit, int metric)
    {
        var votes = _events ?? throw new InvalidOperationException("This ballot does not ask about the number of events.");
        var count = votes.Tally(unit, metric);
        votes.Propose(unit, strength: (ulong)count, votes.Grid.BinOf(count));
    }

    /// <summary>Spends the budget. The questions about values come in their order.</summary>
    public (NoisedVotes[] Values, NoisedVotes? Events) Measure(NoiseSource noise)
    {
        if (_isMeasured)
            throw new InvalidOperationException("A ballot is measured once: the noise of two measurements would average out.");

        _isMeasured = true;
        var values = Array.ConvertAll(_values, question => Measure(question, noise));
        var events = _events is null ? null : Measure(_events, noise);
        return (values, events);
    }

    private NoisedVotes Measure(Question question, NoiseSource noise)
    {
        var counts = new NoisedRow(question.Grid.Bins);
        counts.Measure(question.Histogram(), _distribution, noise);
        return new(question.Grid, counts, _distribution.Scale);
    }
}
