using RxPrivacy.Storage.Postgres;
using RxPrivacy.Storage.Stores;
using RxPrivacy.Tests;

namespace RxPrivacy.Storage.Tests;

public sealed class PostgresStoreTests : StoreTests, IDisposable
{
    private readonly TestSchema _schema;

    public PostgresStoreTests()
    {
        Assert.SkipUnless(TestSchema.IsAvailable, PostgresServer.Missing);
        _schema = new();
    }

    [Theory]
    [InlineData(0)]
    [InlineData(5 << 20)]
    public void HolderThatFreezesInsideAWrite_HoldsNobodyUp_AndStoresNothing(int bytesAlreadySent)
    {
        using var site = NewSite("p");
        using var held = site.TryHold();
        using var store = held.OpenStore(StatePart.Main);

        Assert.Throws<StateUnavailableException>(() => store.Write(() =>
        {
            store.Put("frozen", [], new byte[bytesAlreadySent]);
            _schema.EndLockSessions();
            Write("p", successor => successor.Put("successor", [], []));
        }));

        Assert.False(held.IsHeld());
        Assert.True(held.Lost.WaitHandle.WaitOne(TimeSpan.FromSeconds(90)));
        Assert.Equal(["successor :"], Contents("p"));
    }

    [Fact]
    public void LaterTerm_StopsReadsAndWrites_ThoughEverySessionLives()
    {
        using var site = NewSite("p");
        using var held = site.TryHold();
        using var main = held.OpenStore(StatePart.Main);
        using var surveys = held.OpenStore(StatePart.Surveys);

        _schema.Run("UPDATE rxprivacy_stores SET term = term + 1");

        Assert.Throws<StateUnavailableException>(() => main.Read("a").ToList());
        Assert.Throws<StateUnavailableException>(() => main.Write(() => main.Put("a", [], [])));
        Assert.Throws<StateUnavailableException>(() => surveys.Write(() => surveys.Put("a", [], [])));
        Assert.Equal(0L, _schema.Run("SELECT count(*) FROM rxprivacy_entries"));
    }

    [Fact]
    public void BackupRestoredWithinOneTerm_IsNotWrittenOn()
    {
        using var site = NewSite("p");
        using var held = site.TryHold();
        using var store = held.OpenStore(StatePart.Main);
        _schema.Backup();
        store.Write(() => store.Put("lost", [], []));

        _schema.Restore();

        Assert.Throws<StateUnavailableException>(() => store.Write(() => store.Put("later", [], [])));
    }

    [Fact]
    public void WorkersThatStartTogetherOnAnEmptyDatabase_HaveOneHolder_AndOtherSchemasTheirOwn()
    {
        using var otherSchema = new TestSchema();
        List<IStateSite> sites = [.. Enumerable.Range(0, 6).Select(_ => NewSite("p")), SiteAt(otherSchema.ConnectionString)];

        var holds = sites.AsParallel().AsOrdered().WithDegreeOfParallelism(sites.Count).Select(site => site.TryHold()).ToList();

        Assert.Single(holds[..^1], held => held is not null);
        Assert.NotNull(holds[^1]);
        holds.ForEach(held => held?.Dispose());
        sites.ForEach(site => site.Dispose());
    }

    [Theory]
    [InlineData("UPDATE rxprivacy_entries SET value = 'x'", typeof(InvalidDataException))]
    [InlineData("UPDATE rxprivacy_entries SET key = 'x'", typeof(InvalidDataException))]
    [InlineData("UPDATE rxprivacy_stores SET format = 99", typeof(PrivacyBudgetException))]
    public void ChangedRows_AreRefused(string change, Type refusal)
    {
        Write("p", store => store.Put("a", [], [1]));

        _schema.Run(change);

        Assert.Throws(refusal, () => Contents("p"));
    }

    [Theory]
    [InlineData("Database=secret_database", "database does not exist")]
    [InlineData("Username=secret_nobody", "user or the password")]
    [InlineData("Search Path=secret_schema", "no schema")]
    [InlineData("SSL Mode=VerifyFull;Root Certificate=/secret/root.crt", "TLS|file")]
    public void Failure_NamesItsCause_AndNoPartOfTheConnectionString(string setting, string cause)
    {
        using var site = SiteAt($"{_schema.ConnectionString};{setting}");

        var failure = Assert.Throws<StateUnavailableException>(() => site.TryHold());

        Assert.Matches(cause, failure.Message);
        Assert.DoesNotMatch("secret|127.0.0.1", failure.ToString());
    }

    [Fact]
    public void UnixSockets_SeveralHosts_AndAWishForThePrimary_AllConnect()
    {
        Assert.SkipUnless(PostgresServer.IsInstalled, PostgresServer.Missing);
        using var server = new PostgresServer();
        string[] settings =
            [$"Host={server.Folder}", $"Host={server.Folder}/none,127.0.0.1", "Target Session Attributes=primary"];

        Assert.All(settings, setting =>
        {
            using var site = SiteAt($"{server.ConnectionString};{setting}");
            using var held = Hold(site);
            using var store = held.OpenStore(StatePart.Main);
            Assert.True(store.IsEmpty);
        });
    }

    [Fact]
    public void OtherRoleThatMaySignal_EndsAFrozenWrite()
    {
        Assert.SkipUnless(PostgresServer.IsInstalled, PostgresServer.Missing);
        using var server = new PostgresServer();
        using var schema = new TestSchema(server);
        var roles = $"LOGIN PASSWORD '{PostgresServer.Password}' IN ROLE pg_read_all_data, pg_write_all_data, pg_signal_backend";
        schema.Run($"CREATE ROLE one {roles}; CREATE ROLE two {roles}");
        using (var owner = SiteAt(schema.ConnectionString, "maker"))
            owner.TryHold().Dispose();

        using var first = SiteAt($"{schema.ConnectionString};Username=one");
        using var second = SiteAt($"{schema.ConnectionString};Username=two");
        using var held = Hold(first);
        using var store = held.OpenStore(StatePart.Main);
        IHeldState successor = null;

        Assert.Throws<StateUnavailableException>(() => store.Write(() =>
        {
            store.Put("frozen", [], new byte[5 << 20]);
            schema.EndLockSessions();
            successor = Hold(second);
        }));

        using (successor)
            Assert.NotNull(successor);
    }

    [Fact]
    public void Inspecting_CreatesNothing()
    {
        using var site = NewSite("p");

        Assert.False(site.IsInUse());
        Assert.Null(site.Inspect());
        Assert.Equal(true, _schema.Run("SELECT to_regclass('rxprivacy_stores') IS NULL"));
    }

    public void Dispose() => _schema?.Dispose();

    private protected override IStateSite NewSite(string pipeline) => SiteAt(_schema.ConnectionString, pipeline);

    private static PostgresSite SiteAt(string connectionString, string pipeline = "p") =>
        new(PostgresAddress.Parse(connectionString), pipeline);
}
