using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>How a decay forgets.</summary>
/// <param name="Memory">About how many of the latest ticks carry most of the weight.</param>
/// <param name="Reach">The age from which a tick has none to speak of.</param>
internal readonly record struct Fading(long Memory, long Reach);

/// <summary>
/// The measurement of a tree, with each block's noise drawn when the block opens. The estimator gets its residual at once, and
/// so need not wait for it to end. A restored counter goes on under a plain tree, from a new first block.
/// <para>Guarantees: the terms, on an endless stream and across restarts. Both trees keep to them, and each tick goes to one
/// alone. What is handed out under the first follows from its noised sums, with zeros for the ticks that it never gets. Neither
/// the noise that lies ahead nor a sum of its open blocks is saved, so no copy of a state can use that noise or measure those
/// blocks.</para>
/// <para>The caller must: choose both trees from public facts alone.</para>
/// </summary>
internal sealed class AheadCalibration : Calibration
{
    /// <param name="ahead">The tree whose noise is drawn ahead.</param>
    /// <param name="plain">The tree for after a restart.</param>
    /// <param name="fading">Null if a tick never loses its weight, so that the costs of restarts would add up.</param>
    public AheadCalibration(TreeCalibration ahead, TreeCalibration plain, Fading? fading)
        : base(ahead.Terms)
    {
        RequireShape(plain.Terms == ahead.Terms, "its two trees have different terms");
        RequireShape(Suits(ahead), "its noise cannot be drawn ahead");
        Ahead = ahead;
        Plain = plain;
        Fading = fading;
    }

    public TreeCalibration Ahead { get; }

    public TreeCalibration Plain { get; }

    public Fading? Fading { get; }

    /// <summary>Whether a tree's noise can be drawn ahead.</summary>
    public static bool Suits(TreeCalibration tree) => SampledTreeNoise.CanHold(NoiseOf(tree));

    public override Counter Start(int lanes, NoiseSource noise, Estimator estimator) =>
        new AheadCounter(this, lanes, noise, estimator);

    private static LevelNoise[] NoiseOf(TreeCalibration tree) =>
        [.. tree.Levels.Select(level => new LevelNoise(level.Span, level.Noise))];

    private sealed class AheadCounter(AheadCalibration trees, int lanes, NoiseSource source, Estimator estimator)
        : Counter(lanes, estimator)
    {
        private readonly int _lanes = lanes;
        private Stretches _stretches = Stretches.AllAhead;
        private long _steps;
        private long _stepsInThisRun;

        // Null unless it was restored.
        private long? _stepsInLastRun;

        // At most one of these two exists. The noise is drawn at the first step of its stretch.
        private Counter? _plain;
        private (TreeNoise Noise, NoisedRow Row)? _ahead;

        public override long Steps => _steps;

        protected override Stretches Stretches => _stretches;

        public override void Step(ReadOnlySpan<Int128> tick)
        {
            if (_plain is not null && MayDrawAheadAgain())
            {
                _plain = null;
                Follow(Switched());
            }

            if (_plain is null)
                StepAhead(tick);
            else
                _plain.Step(tick);

            _steps++;
            _stepsInThisRun++;
        }

        // Where the last counter met a restart this one may too, and the plain tree would then be the more accurate.
        public override void Succeed(Counter earlier)
        {
            if (_steps > 0 || earlier is not AheadCounter { _stepsInLastRun: not null })
                return;

            Follow(Stretches.AllPlain);
            _plain = trees.Plain.Start(_lanes, source, Estimator);
        }

        // What is saved is always a plain tree. While noise is drawn ahead, that is one which begins now and has had no tick.
        public override void Persist(Archive archive)
        {
            // A state from before noise was drawn ahead has no stretches, and is a plain tree from its first step.
            var stretches = archive.IsLoading ? Stretches.AllPlain : AfterARestart();
            var stepsInRun = _stepsInThisRun;
            archive.Apart("stretches", record =>
            {
                stretches = stretches.Pass(record);
                record.Value(ref stepsInRun);
            });
            var plain = _plain ?? trees.Plain.Start(_lanes, source, Estimator);
            if (!archive.IsLoading)
            {
                plain.Persist(archive);
                return;
            }

            Follow(stretches);
            plain.Persist(archive);
            _plain = plain;
            _ahead = null;
            _stepsInLastRun = stepsInRun;
            _steps = stretches.Start + plain.Steps;
        }

        // Privacy needs none of this. Each abandoned block costs accuracy for as long as it has weight, so after a run that was
        // shorter than that, the next must first last as long. A counter that is restarted often then keeps the plain tree.
        private bool MayDrawAheadAgain()
        {
            if (trees.Fading is not { Memory: var memory })
                return false;

            var hasNoOpenBlock = (_steps - _stretches.Start) % trees.Plain.Levels[^1].Span == 0;
            var wait = _stepsInLastRun < memory ? memory : trees.Ahead.Levels[^1].Span;
            return hasNoOpenBlock && _stepsInThisRun >= wait;
        }

        private Stretches AfterARestart() => _stretches.IsAhead ? Switched() : _stretches;

        private Stretches Switched() => _stretches.Switched(_steps, trees.Fading?.Reach ?? long.MaxValue);

        private void Follow(Stretches stretches)
        {
            _stretches = stretches;
            Estimator.Follow(stretches);
        }

        private void StepAhead(ReadOnlySpan<Int128> tick)
        {
            var (noise, row) = _ahead ??= (source.DrawAhead(NoiseOf(trees.Ahead), _lanes), new NoisedRow(_lanes));
            var levels = trees.Ahead.Levels;
            var stepsInStretch = _steps - _stretches.Start;
            for (var level = levels.Count - 1; level > 0; level--)
            {
                if (stepsInStretch % levels[level].Span != 0)
                    continue;

                row.Open(level, noise);
                Estimator.TakeResiduals(level, row);
            }

            row.Measure(tick, noise);
            Estimator.Take(level: 0, row);
        }
    }
}
