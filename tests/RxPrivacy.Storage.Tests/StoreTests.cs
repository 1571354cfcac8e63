using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Tests;

/// <summary>The suite that every store passes.</summary>
public abstract class StoreTests
{
    [Fact]
    public void Reopened_HoldsWhatWasPutAndNotWhatWasRemoved()
    {
        Write("p", store =>
        {
            foreach (var section in (string[])["a/", "a/1/", "a/é/", "b/"])
                store.Put(section, [], []);

            store.Put("b/", [2], [20]);
            store.Put("b/", [1], [10]);
            store.Put("b/", [1], [11]);
            store.Put("b/", [3], [30]);
            store.Delete("b/", [3]);
            store.Clear("a/");
        });

        Assert.Equal(["b/ :", "b/ 01:0B", "b/ 02:14"], Contents("p"));
    }

    [Fact]
    public void RandomWrites_AgreeWithADictionary()
    {
        string[] sections = ["", "a", "a/", "a/b", "a%", "é'; DROP TABLE rxprivacy_entries; --", "b\0"];
        var random = new Random(3);
        SortedDictionary<(string Section, string Key), byte[]> expected = new(Comparer<(string, string)>.Create(
            (a, b) => a.Item1 == b.Item1 ? string.CompareOrdinal(a.Item2, b.Item2) : string.CompareOrdinal(a.Item1, b.Item1)));
        using var site = NewSite("p");
        using var held = site.TryHold();
        using var store = held.OpenStore(StatePart.Main);
        for (var write = 0; write < 40; write++)
        {
            store.Write(() =>
            {
                for (var change = random.Next(150); change > 0; change--)
                    Change(sections[random.Next(sections.Length)], random.GetItems<byte>([0, 1, 255], random.Next(5)));

                if (write % 2 == 0)
                    Compare();
            });
            Compare();
        }

        void Change(string section, byte[] key)
        {
            var place = (section, Convert.ToHexString(key));
            switch (random.Next(300))
            {
                case 0:
                    store.Clear(section);
                    var cleared = expected.Keys.Where(each => each.Section.StartsWith(section, StringComparison.Ordinal));
                    cleared.ToList().ForEach(each => expected.Remove(each));
                    break;
                case < 80:
                    store.Delete(section, key);
                    expected.Remove(place);
                    break;
                default:
                    expected[place] = random.GetItems<byte>([0, 7, 200], random.Next(9));
                    store.Put(section, key, expected[place]);
                    break;
            }
        }

        void Compare() => Assert.All(sections, section => Assert.Equal(
            expected.Where(each => each.Key.Section == section).Select(each => (each.Key.Key, Convert.ToHexString(each.Value))),
            store.Read(section).Select(entry => (Convert.ToHexString(entry.Key), Convert.ToHexString(entry.Value)))));
    }

    [Fact]
    public void LongKeysThatBeginAlike_AndLargeValues_ComeBackWhole()
    {
        var bytes = new byte[3 << 20];
        new Random(1).NextBytes(bytes);
        int[] lengths = [511, 512, 513, 544, 3000, 40_000, .. Enumerable.Range(600, 30)];
        Write("p", store => Array.ForEach(
            lengths, length => store.Put("s", bytes.AsSpan(..length), bytes.AsSpan(..(length * 70)))));
        Write("p", store => store.Delete("s", bytes.AsSpan(0, 3000)));

        using var site = NewSite("p");
        using var stored = site.Inspect();

        var entries = stored.Read("s").ToList();
        Assert.Equal(lengths.Where(length => length != 3000).Order(), entries.Select(entry => entry.Key.Length).Order());
        Assert.All(entries, entry => Assert.True(bytes.AsSpan().StartsWith(entry.Key)));
        Assert.All(entries, entry => Assert.True(bytes.AsSpan(0, entry.Key.Length * 70).SequenceEqual(entry.Value)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5 << 20)]
    public void WriteThatFails_LeavesNothing(int bytes)
    {
        Assert.Throws<TimeoutException>(() => Write("p", store =>
        {
            store.Put("a", [], new byte[bytes]);
            throw new TimeoutException();
        }));

        Assert.Empty(Contents("p"));
    }

    [Fact]
    public void PartsAndPipelines_AreApart_AlsoWhenOneIsErased()
    {
        const string Other = "q'); DROP TABLE rxprivacy_stores; --";
        Write("p", store => store.Put("main", [], []));
        Write("p", store => store.Put("surveys", [], []), StatePart.Surveys);
        Write(Other, store => store.Put("other", [], []));

        using (var site = NewSite("p"))
        using (var held = site.TryHold())
            held.Erase(StatePart.Main);

        Assert.Empty(Contents("p"));
        Assert.Equal(["surveys :"], Contents("p", StatePart.Surveys));
        Assert.Equal(["other :"], Contents(Other));
    }

    [Fact]
    public void OneHolderAtATime_ForEachPipeline()
    {
        using var first = NewSite("p");
        using var second = NewSite("p");
        using var other = NewSite("q");
        Assert.False(second.IsInUse());
        Assert.Null(second.Inspect());

        using var held = first.TryHold();
        using var otherHeld = other.TryHold();

        Assert.True(second.IsInUse() && held.IsHeld() && otherHeld.IsHeld());
        var refusal = Record.Exception(() => Assert.Null(second.TryHold()));
        Assert.True(refusal is null or PrivacyBudgetException, refusal?.ToString());
    }

    [Fact]
    public void Move_TakesBothParts_RefusesAnotherState_AndFinishesAfterAnInterruption()
    {
        Write("source", store => store.Put("main", [1], [2]));
        Write("source", store => store.Put("surveys", [3], [4]), StatePart.Surveys);
        Write("taken", store => store.Put("main", [1], [3]));
        Write("target", store => store.Put("main", [1], [2]));
        Write("target", store => store.Put("stale", [], []), StatePart.Surveys);

        Assert.Throws<PrivacyBudgetException>(() => Move("taken"));
        Assert.Equal(2, Move("target"));

        Assert.Equal(["main 01:03"], Contents("taken"));
        Assert.Equal(["main 01:02", "surveys 03:04"], [.. Contents("target"), .. Contents("target", StatePart.Surveys)]);
        Assert.Empty(Contents("source").Concat(Contents("source", StatePart.Surveys)));

        long Move(string to)
        {
            using var sourceSite = NewSite("source");
            using var targetSite = NewSite(to);
            using var source = Hold(sourceSite);
            using var target = Hold(targetSite);
            return StateMove.Run(source, target, to);
        }
    }

    private protected abstract IStateSite NewSite(string pipeline);

    // A server frees a lock a moment after its session was closed.
    private protected static IHeldState Hold(IStateSite site)
    {
        IHeldState held = null;
        Assert.True(SpinWait.SpinUntil(() => (held = site.TryHold()) is not null, TimeSpan.FromSeconds(90)));
        return held;
    }

    private protected void Write(string pipeline, Action<IDurableStore> changes, StatePart part = StatePart.Main)
    {
        using var site = NewSite(pipeline);
        using var held = Hold(site);
        using var store = held.OpenStore(part);
        store.Write(() => changes(store));
    }

    private protected List<string> Contents(string pipeline, StatePart part = StatePart.Main)
    {
        using var site = NewSite(pipeline);
        using var held = Hold(site);
        using var store = held.OpenStore(part);
        List<string> entries = [.. store.ReadAll().Select(
            entry => $"{entry.Section} {Convert.ToHexString(entry.Key)}:{Convert.ToHexString(entry.Value)}")];
        Assert.Equal(entries.Count == 0, store.IsEmpty);
        return entries;
    }
}
