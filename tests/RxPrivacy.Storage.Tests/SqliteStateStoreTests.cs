using System.Text;
using Microsoft.Data.Sqlite;
using RxPrivacy.Storage.Sqlite;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Tests;

public sealed class SqliteStateStoreTests : StoreTests, IDisposable
{
    private readonly string _parent = Directory.CreateTempSubdirectory("rxprivacy-store-").FullName;
    private readonly StateFolder _folder;

    public SqliteStateStoreTests() => _folder = new(Path.Combine(_parent, "state"));

    private protected override IStateSite NewSite(string pipeline) => new FolderSite(Path.Combine(_parent, pipeline));

    private string Database => Path.Combine(_folder.Path, StateFolder.DatabaseName);

    [Fact]
    public void AnyChangedByte_IsEitherRefusedOrHarmless()
    {
        Write(store =>
        {
            for (var row = 0; row < 40; row++)
                store.Put($"section/{row % 3}", [(byte)row], Encoding.UTF8.GetBytes(new string('v', row * 9)));
        });
        var original = File.ReadAllBytes(Database);
        var expected = Contents();
        var random = new Random(7);
        var refused = 0;
        for (var trial = 0; trial < 400; trial++)
        {
            // Each byte of the file's header first, and then any.
            var bytes = original.ToArray();
            var at = trial < 120 ? trial : random.Next(bytes.Length);
            bytes[at] ^= (byte)(1 << random.Next(8));
            File.WriteAllBytes(Database, bytes);
            try
            {
                Assert.Equal(expected, Contents());
            }
            catch (Exception refusal) when (refusal is InvalidDataException or PrivacyBudgetException)
            {
                refused++;
            }
        }

        Assert.InRange(refused, 100, 400);
    }

    [Fact]
    public void OlderFormat_IsMarkedAsThePresentOne_ByTheFirstWriteAndNoSooner()
    {
        object Run(string sql)
        {
            using var database = new SqliteConnection($"Data Source={Database};Pooling=false");
            database.Open();
            return new SqliteCommand(sql, database).ExecuteScalar();
        }

        Write(store => store.Put("a", [], [1]));
        Run("PRAGMA user_version = 1");

        _folder.OpenStore().Dispose();
        Assert.Equal(1L, Run("PRAGMA user_version"));
        Write(store => store.Put("b", [], [2]));
        Assert.Equal((long)StoredEntry.FormatVersion, Run("PRAGMA user_version"));
    }

    [Theory]
    [InlineData("PRAGMA user_version = 3", "format version 3")]
    [InlineData("PRAGMA application_id = 5", "some other program's database")]
    public void OtherFormat_IsRefusedAndLeftAlone(string change, string message)
    {
        Write(store => store.Put("a", [], [1]));
        using (var database = new SqliteConnection($"Data Source={Database};Pooling=false"))
        {
            database.Open();
            new SqliteCommand(change, database).ExecuteNonQuery();
        }

        var before = File.ReadAllBytes(Database);

        Assert.Contains(message, Assert.Throws<PrivacyBudgetException>(_folder.OpenStore).Message);
        Assert.Equal(before, File.ReadAllBytes(Database));
    }

    [Fact]
    public void FolderAndFiles_AreTheOwnersOnly()
    {
        if (OperatingSystem.IsWindows())
        {
            Assert.Skip("It needs Unix modes.");
            return;
        }

        using var store = _folder.OpenStore();
        store.Write(() => store.Put("a", [], [1]));

        foreach (var path in Directory.GetFiles(_folder.Path).Append(_folder.Path))
            Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(path) & ~UnixFileMode.UserExecute);
    }

    public void Dispose()
    {
        _folder.Dispose();
        Directory.Delete(_parent, recursive: true);
    }

    private string Contents()
    {
        using var store = _folder.OpenStore();
        var entries = Enumerable.Range(0, 3).SelectMany(section => store.Read($"section/{section}"));
        return string.Concat(entries.Select(entry => Convert.ToHexString([.. entry.Key, .. entry.Value])));
    }

    private void Write(Action<SqliteStateStore> changes)
    {
        using var store = _folder.OpenStore();
        store.Write(() => changes(store));
    }
}
