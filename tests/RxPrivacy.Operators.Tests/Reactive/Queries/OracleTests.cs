using System.Reactive.Linq;

namespace RxPrivacy.Operators.Tests.Reactive.Queries;

/// <summary>Without noise, every operator gives what brute force does, on seeded random streams and decays.</summary>
public sealed class OracleTests
{
    public static MatrixTheoryData<string, string> Cases { get; } =
        new(["none", "window", "halfLife", "polynomial", "custom"], ["tree", "kernel", "dyadic"]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void SumsCountsAndHistograms_EqualBruteForce(string decayName, string method)
    {
        for (var seed = 0; seed < 8; seed++)
        {
            var trial = new Trial(seed, decayName, method);
            var source = trial.Sales.ToObservable();
            var decay = trial.Decay;

            var counts = source.PrivateDecayedCount(trial.Share(), decay, sale => sale.Shop != "a").All();
            trial.Check(counts, sale => sale.Shop != "a" ? 1 : 0);

            var sums = source.PrivateDecayedSum(trial.Share(), decay, sale => sale.Amount / 10, 0, 1).All();
            trial.Check(sums, sale => Math.Clamp(sale.Amount / 10, 0, 1));

            Sale FirstOf(int? user) => trial.Sales.Where(sale => sale.User == user).MinBy(sale => sale.Minute);
            var newUsers = source.PrivateFirstSeenCount(trial.Share(), decay, sale => sale.User).All();
            trial.Check(newUsers, sale => sale == FirstOf(sale.User) ? 1 : 0);

            var histograms = source
                .PrivateDecayedHistogram(trial.Share(), decay, sale => sale.Shop, Sale.Shops, sale => sale.Amount, 1, 9)
                .All();
            Assert.All(histograms, histogram => Assert.Equal(Sale.Shops, histogram.Keys));
            foreach (var shop in Sale.Shops)
            {
                var ofShop = histograms.ConvertAll(histogram => histogram[shop]);
                trial.Check(ofShop, sale => sale.Shop == shop ? Math.Clamp(sale.Amount, 1, 9) : 0);
            }

            if (!trial.IsBanded)
            {
                var mixedSigns = source.PrivateDecayedSum(trial.Share(), decay, sale => sale.Amount, -2, 10).All();
                trial.Check(mixedSigns, sale => Math.Clamp(sale.Amount, -2, 10));
            }
        }
    }

    [Theory]
    [InlineData("tree")]
    [InlineData("kernel")]
    [InlineData("dyadic")]
    public void WindowsOfEveryKind_EqualBruteForce(string method)
    {
        for (var seed = 0; seed < 8; seed++)
        {
            var trial = new Trial(seed, "window", method);
            var source = trial.Sales.ToObservable();
            int[] lengths = [trial.Window + 7, 1, trial.Window + 1];
            var several = source.PrivateWindowSums(trial.Share(), lengths, _ => 1, 0, 1).All();
            var any = source.PrivateAnyWindowSum(trial.Share(), Decay.Window(lengths[0]), _ => 1, 0, 1).All();
            var distinct = source.PrivateDistinctCount(trial.Share(), sale => (sale.User, sale.Shop), trial.Decay).All();
            var ever = source.PrivateDistinctCount(trial.Share(), sale => (sale.User, sale.Shop)).All();

            for (var tick = 0; tick < trial.Ticks; tick++)
            {
                int AgeOf(Sale sale) => tick - (int)sale.Minute;
                IEnumerable<Sale> Within(int length) => trial.Sales.Where(sale => AgeOf(sale) >= 0 && AgeOf(sale) < length);
                int DistinctWithin(int length) => Within(length).DistinctBy(sale => (sale.User, sale.Shop)).Count();
                Assert.All(lengths, length => Assert.Equal(Within(length).Count(), several[tick][length].Value, 1e-6));
                Assert.Equal(Within(1 + (tick % lengths[0])).Count(), any[tick].Over(1 + (tick % lengths[0])).Value, 1e-6);
                Assert.Equal(DistinctWithin(trial.Window), distinct[tick].Value, 1e-6);
                Assert.Equal(DistinctWithin(int.MaxValue), ever[tick].Value, 1e-6);
            }
        }
    }

    [Fact]
    public void HolisticPredicate_SeesEventsInOrderOfTime_WithFreshStateForEachSubscription()
    {
        var trial = new Trial(3, "halfLife", "tree");
        var source = trial.Sales.ToObservable();
        var changes = source.PrivateHolisticSum(trial.Share(), trial.Decay, IsChangeOfShop, sensitivity: 2, 0, 1);
        var ordered = trial.Sales.OrderBy(sale => sale.Minute).ToList();

        for (var subscription = 0; subscription < 2; subscription++)
            trial.Check(changes.All(), sale => sale.Shop != ordered.ElementAtOrDefault(ordered.IndexOf(sale) - 1)?.Shop ? 1 : 0);

        static Func<Sale, double> IsChangeOfShop()
        {
            string last = null;
            return sale => Interlocked.Exchange(ref last, sale.Shop) != sale.Shop ? 1 : 0;
        }
    }

    [Theory]
    [InlineData("none")]
    [InlineData("window")]
    [InlineData("halfLife")]
    [InlineData("polynomial")]
    [InlineData("custom")]
    public void SelectedKeysAndShapes_EqualBruteForce(string decayName)
    {
        for (var seed = 0; seed < 4; seed++)
        {
            var trial = new Trial(seed, decayName, "kernel", epsilon: 1e6);
            var source = trial.Sales.ToObservable();
            var decay = trial.Decay;
            var found = source.PrivateDecayedHistogram(trial.Share(), decay, sale => sale.Shop).All();
            var means = source.PrivateMean(trial.Share(), decay, sale => sale.Amount, -3, 12).All();
            var variances = source.PrivateVariance(trial.Share(), decay, sale => sale.Amount, -3, 12).All();
            var quantiles = source
                .PrivateQuantiles(trial.Share(), decay, sale => sale.Amount, -3, 12, [0.31], resolution: 1500)
                .All();

            Assert.Equal(["a", "b", "c", "d"], found[^1].Keys);
            Assert.Contains(quantiles, release => release[0.31].HasValue);
            for (var tick = 0; tick < trial.Ticks; tick++)
            {
                double CountOf(string shop) => trial.Sum(tick, sale => sale.Shop == shop ? 1 : 0);
                Assert.All(found[tick], key => Assert.Equal(CountOf(key.Key), key.Value.Value, 1e-3));

                var count = trial.Sum(tick, _ => 1);
                var mean = trial.Sum(tick, sale => sale.Amount) / count;
                if (count < 1)
                    continue;

                Assert.Equal(mean, means[tick].Value, 1e-3);
                Assert.Equal(trial.Sum(tick, sale => Math.Pow(sale.Amount - mean, 2)) / count, variances[tick].Value, 1e-2);
                double CountBelow(double amount) => trial.Sum(tick, sale => sale.Amount < amount ? 1 : 0);
                if (quantiles[tick][0.31] is { HasValue: true, Value: var quantile })
                    Assert.InRange(0.31 * count, CountBelow(quantile - 1e-9) - 1e-3, CountBelow(quantile + 1e-9) + 1e-3);
            }
        }
    }

    private sealed class Trial
    {
        private const double Beta = 0.3;

        private readonly PrivacyPipeline<Sale> _privacy;
        private readonly Mechanism _mechanism;
        private readonly Func<int, double> _weight;

        public Trial(int seed, string decayName, string method, double epsilon = 1)
        {
            var random = new Random(seed);
            Ticks = random.Next(20, 260);
            Window = random.Next(1, 130);
            Sales = Sale.Many(random, Ticks + 40, Ticks);
            var exponent = 0.1 + (3 * random.NextDouble());
            Func<int, double> ramp = age => age < Window ? 1 - (age / (Window + 1.0)) : 0;
            (Decay, _weight) = decayName switch
            {
                "none" => (Decay.None, _ => 1),
                "window" => (Decay.Window((Sale.Tick * Window) - TimeSpan.FromSeconds(seed)), age => age < Window ? 1 : 0),
                "halfLife" => (Decay.HalfLife(Sale.Tick * Window / 3), age => Math.Pow(2, -3.0 * age / Window)),
                "polynomial" => (Decay.Polynomial(exponent), age => Math.Pow(age + 1, -exponent)),
                _ => (Decay.Custom(ramp, Window), ramp),
            };
            IsBanded = method == "dyadic" && decayName is "polynomial" or "custom";
            _mechanism = method == "dyadic" ? Mechanism.Dyadic(IsBanded ? Beta : null) : Mechanism.Auto;
            _privacy = Sale.Recorded(Ticks, method == "kernel" ? 1e-6 : 0, epsilon: epsilon);
        }

        public int Ticks { get; }

        public int Window { get; }

        public Sale[] Sales { get; }

        public Decay Decay { get; }

        public bool IsBanded { get; }

        public BudgetShare<Sale> Share() => _privacy.Share(0.2, mechanism: _mechanism);

        public double Sum(int tick, Func<Sale, double> value) =>
            Sales.Where(sale => sale.Minute < tick + 1).Sum(sale => value(sale) * _weight(tick - (int)sale.Minute));

        public void Check(List<PrivateValue> releases, Func<Sale, double> value)
        {
            var values = Sales.ToDictionary(sale => sale, value);
            Assert.Equal(Ticks, releases.Count);
            foreach (var (tick, release) in releases.Index())
            {
                var exact = Sum(tick, sale => values[sale]);
                var slack = 2e-6 * (1 + Sum(tick, sale => Math.Abs(values[sale])));
                Assert.InRange(release.Value, (IsBanded ? (1 - Beta) * exact : exact) - slack, exact + slack);
            }
        }
    }
}
