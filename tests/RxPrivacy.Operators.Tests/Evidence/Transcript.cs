using RxPrivacy.Engines;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>One exact integer that was given noise.</summary>
/// <param name="Tick">The tick that was closing.</param>
/// <param name="Exact">The integer.</param>
/// <param name="Noise">The noise that it was given.</param>
internal readonly record struct Measurement(int Tick, Int128 Exact, Distribution Noise);

/// <summary>Every measurement of one run, taken at the one gate that all noise passes through.</summary>
internal sealed class Transcript : NoiseSource
{
    private readonly int _selectsAt;
    private int _tick;
    private Tree _tree;

    private Transcript(int selectsAt) => _selectsAt = selectsAt;

    public MetricPlan Plan { get; private set; }

    /// <summary>All measurements but the tests that select keys.</summary>
    public List<Measurement> Sums { get; } = [];

    public List<Measurement> KeyTests { get; } = [];

    /// <summary>Gives the events in the order listed, then closes the ticks. Keys pass their tests at one tick only.</summary>
    public static Transcript Of(
        PipelineSpec pipeline,
        Subject subject,
        IEnumerable<Event> events,
        int ticks,
        int selectsAt = -1,
        int firstTick = 0,
        int[] restarts = null,
        bool resumesBlocks = false)
    {
        var transcript = new Transcript(selectsAt);
        var engine = Engine.Create(pipeline, [subject.Metric], transcript, firstTick);
        transcript.Plan = engine.Plans[0];
        var read = subject.Reader();
        foreach (var e in events.Where(e => e.Tick >= firstTick))
            engine.Add(e.Tick, e.Time, e.UserId, [read(e)]);

        for (transcript._tick = firstTick; transcript._tick < ticks; transcript._tick++)
        {
            if (restarts?.Contains(transcript._tick) == true)
            {
                var store = new MemoryStore();
                engine.Save(store);
                engine = Engine.Restore(pipeline, [subject.Metric], transcript, store, transcript._tick, isIncremental: false);
                if (resumesBlocks)
                    transcript.Sums.AddRange(transcript._tree.OpenBlocks());
            }

            engine.Close();
        }

        return transcript;
    }

    /// <summary>Δ² / 2σ², the ρ of one Gaussian measurement.</summary>
    public static double Rho(Measurement one, Measurement other) =>
        Math.Pow((double)(one.Exact - other.Exact) / one.Noise.Scale, 2) / 2;

    public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy)
    {
        var isKeyTest = noise == Plan.Selection?.Noise;
        for (var i = 0; i < exact.Length; i++)
        {
            (isKeyTest ? KeyTests : Sums).Add(new(_tick, exact[i], noise));
            noisy[i] = !isKeyTest ? (double)exact[i] : _tick == _selectsAt ? double.MaxValue : 0;
        }
    }

    public override TreeNoise DrawAhead(LevelNoise[] levels, int lanes) => _tree = new Tree(this, levels, lanes);

    /// <summary>
    /// The privacy loss between two runs, as a part of the metric's allowance: Σ |Δ| / b of an ε, or Σ Δ² / 2σ² of a ρ.
    /// Under a ρ, the measurements that share one Laplace distribution count as one mechanism, at ε² / 2.
    /// Fails unless both runs measured at the same ticks with the same noise.
    /// </summary>
    public double PartSpent(Transcript other)
    {
        Assert.Equal(Sums.Count, other.Sums.Count);
        Dictionary<Distribution, double> epsilons = [];
        var rho = 0.0;
        for (var i = 0; i < Sums.Count; i++)
        {
            var (mine, theirs) = (Sums[i], other.Sums[i]);
            var hasSameNoise = mine.Noise.Scale == theirs.Noise.Scale && mine.Noise.GetType() == theirs.Noise.GetType();
            if (mine.Tick != theirs.Tick || !hasSameNoise)
                Assert.Fail($"Measurement {i} depends on the data for its tick or its noise.");

            if (mine.Exact == theirs.Exact)
                continue;

            var change = Math.Abs((double)(mine.Exact - theirs.Exact));
            if (mine.Noise is DiscreteLaplace)
                epsilons[mine.Noise] = epsilons.GetValueOrDefault(mine.Noise) + (change / mine.Noise.Scale);
            else
                rho += Rho(mine, theirs);
        }

        if (Plan.Pipeline.Delta > 0)
            return (rho + epsilons.Values.Sum(epsilon => epsilon * epsilon / 2)) / Plan.Allowance.Amount.ToDouble();

        return rho > 0 ? double.PositiveInfinity : epsilons.Values.Sum() / (Plan.Pipeline.Epsilon * Plan.Spec.Share.ToDouble());
    }

    // A residual and the noised ticks give a block's noised sum. So a block is measured once it opens, whether or not it ends.
    private sealed class Tree(Transcript transcript, LevelNoise[] levels, int lanes) : TreeNoise
    {
        // By level: the place of the open block's first lane among the measurements.
        private readonly int[] _places = new int[levels.Length];

        /// <summary>What would be measured again if a restart went on from the sums of the open blocks.</summary>
        public List<Measurement> OpenBlocks() => [.. _places.Skip(1).SelectMany(place => transcript.Sums.GetRange(place, lanes))];

        public override void Open(int level, Span<double> residuals)
        {
            _places[level] = transcript.Sums.Count;
            transcript.Sums.AddRange(Enumerable.Repeat(new Measurement(transcript._tick, 0, levels[level].Noise), lanes));
            residuals.Clear();
        }

        public override void Perturb(ReadOnlySpan<Int128> tick, Span<double> noisy)
        {
            transcript.Perturb(tick, levels[0].Noise, noisy);
            foreach (var place in _places.Skip(1))
            {
                for (var lane = 0; lane < lanes; lane++)
                {
                    var block = transcript.Sums[place + lane];
                    transcript.Sums[place + lane] = block with { Exact = block.Exact + tick[lane] };
                }
            }
        }
    }
}
