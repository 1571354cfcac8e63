using System.Reactive.Linq;

namespace RxPrivacy.Operators.Tests.Reactive.Queries;

public sealed class HistogramTests
{
    [Fact]
    public void Top_KeepsTheLargestKeys_InTheDeclaredOrder()
    {
        var sales = "aaacccccb".Select(shop => new Sale(0, Shop: $"{shop}")).ToObservable();

        var share = Sale.Recorded(1).Share(1);
        var top = sales.PrivateDecayedHistogram(share, Decay.None, sale => sale.Shop, Sale.Shops, top: 2);

        var release = Assert.Single(top.All());
        Assert.Equal([("a", 3), ("c", 5)], release.Select(pair => (pair.Key, pair.Value.Value)));
        Assert.False(release.ContainsKey("b"));
    }

    [Fact]
    public void ThousandsOfKeys_EachGetTheirOwnEvents()
    {
        var sales = Enumerable.Range(0, 3000).Select(i => new Sale(i % 2, User: i % 1000 * 3)).ToObservable();

        var share = Sale.Recorded(2).Share(1);
        var last = sales.PrivateDecayedHistogram(share, Decay.None, sale => sale.User.Value, Enumerable.Range(0, 3000)).All()[^1];

        Assert.Equal(Enumerable.Range(0, 3000).Select(key => key % 3 == 0 ? 3.0 : 0), last.Values.Select(value => value.Value));
    }

    [Fact]
    public void UnlistedKeys_AreShownSortedOnceManyUsersHaveThem_HoweverOftenOneUserDoes()
    {
        var privacy = Sale.Recorded(6, delta: 1e-6, UnsafeNoise.Seeded(1), user: UserCap.Of((Sale sale) => sale.User, 2));
        var crowd = Enumerable.Range(1, 4000).Select(user => new Sale(2.5, Shop: user % 2 == 0 ? "z" : "m", User: user));
        var loner = Enumerable.Range(0, 6000).Select(i => new Sale(i / 1000.0, Shop: "secret", User: 0));

        var sales = crowd.Concat(loner).ToObservable();
        var releases = sales.PrivateDecayedHistogram(privacy.Share(1), Decay.Window(2), sale => sale.Shop).All();

        Assert.Equal(["", "", "m z", "m z", "m z", "m z"], releases.Select(release => string.Join(' ', release.Keys)));
        Assert.Equal(2000, releases[3]["z"].Value, 4 * releases[3]["z"].StdDev);
    }
}
