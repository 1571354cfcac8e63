using System.Globalization;
using System.Text.Json;
using Parquet;
using Parquet.Serialization;
using RxPrivacy.Worker.Files.Text;
using RxPrivacy.Worker.Tests.Commands;

namespace RxPrivacy.Worker.Tests.Files;

public sealed class ParquetTests : IDisposable
{
    private static readonly DateTime Start = new(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly Guid Uuid = Guid.Parse("7a1b2c3d-0000-4e5f-8a9b-0123456789ab");

    private static readonly Order[] Orders =
    [
        new()
        {
            Time = Start, Id = 1234567890123456789, Price = -12.50m, Stars = 4.1f, Paid = true, Device = Uuid,
            Buyer = new() { Name = "é" }, Labels = new() { ["x"] = "1", ["a.b"] = "2" }, Json = """{"a":[{"b":7}]}""",
            Items = [new() { Name = "p", Tags = ["s", "t"] }, new() { Name = "q", Tags = ["u"] }],
        },
        new() { Time = Start, Stars = float.NaN, Buyer = new(), Items = [], Labels = new() { ["a.b"] = "3" }, Json = "junk" },
        new() { Time = Start, Id = -2, Price = 100m, Stars = 17850, Items = [new(), new() { Tags = ["v", "w"] }] },
    ];

    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("id", "1234567890123456789||-2")]
    [InlineData("price", "-12.5||100")]
    [InlineData("stars", "4.1||17850")]
    [InlineData("paid", "true|false|false")]
    [InlineData("device", "7a1b2c3d-0000-4e5f-8a9b-0123456789ab||")]
    [InlineData("buyer.name", "é||")]
    [InlineData("items[1].name", "q||")]
    [InlineData("items.0.tags[1]", "t||")]
    [InlineData("items[1].tags[0]", "u||v")]
    [InlineData("labels.a.b", "2|3|")]
    [InlineData("json.a[0].b", "7||")]
    public async Task Field_IsReadAsJsonWouldHaveIt(string path, string values)
    {
        foreach (var rowsPerGroup in new[] { 1, 3 })
        {
            var read = FileRig.Read(await ParquetOf(Orders, rowsPerGroup), FileRig.OfKey("'time':'time'", path));

            Assert.Equal(values.Split('|').Select(value => $"2024-01-01T00:00:00|{value}|0"), read.Take(Orders.Length));
        }
    }

    [Theory]
    [InlineData("items", "is_list@1")]
    [InlineData("buyer", "missing_field@3 is_object@1")]
    public async Task NestedField_IsCalledWhatItIs(string path, string causes)
    {
        var read = FileRig.Read(await ParquetOf(Orders, 2), FileRig.OfKey("'time':'time'", path));

        Assert.Equal(causes.Split(), read.Skip(Orders.Length));
    }

    [Fact]
    public async Task Ratings_GiveTheSameReleasesInEachFormat()
    {
        var random = new Random(5);
        var ratings = Enumerable.Range(0, 5000).Select(_ => new Rating
        {
            T = Start.AddSeconds(random.Next(4 * 86_400)),
            User = random.Next(400),
            Genre = random.Next(20) == 0 ? null : random.GetItems<string>(["Drama", "Comédie", "a, b"], 1)[0],
            Stars = random.Next(1, 11) / 2.0,
        }).ToArray();
        var rows = ratings.Select(each =>
            string.Create(CultureInfo.InvariantCulture, $"{each.T:s},{each.User},\"{each.Genre}\",{each.Stars}"));
        var parquet = await ParquetOf(ratings, 700);
        await File.WriteAllBytesAsync(_rig.PathOf("a.parquet"), parquet, TestContext.Current.CancellationToken);
        string[] files =
        [
            _rig.Save("a.csv", string.Join('\n', rows.Prepend("t,user,genre,stars"))),
            _rig.Save("a.jsonl", string.Join('\n', ratings.Select(each => JsonSerializer.Serialize(each)))),
            _rig.PathOf("a.parquet"),
        ];
        var pipeline = _rig.Pipeline("""
            'user':{'field':'user','maxEvents':3,'per':'1d'},'metrics':[{'name':'users','kind':'distinct','key':'user'},
            {'name':'stars','kind':'histogram','key':'stars','keys':[0.5,5],'by':'genre','groups':['Comédie','a, b']}]
            """);

        var releases = Array.ConvertAll(files, file => CommandRig.Run("replay", pipeline, file).Records.ConvertAll(Rounded));

        Assert.Contains("users 400", releases[0]);
        Assert.All(releases, each => Assert.Equal(releases[0], each));

        static string Rounded(JsonElement record) =>
            $"{Outcome.SeriesOf(record)} {(long)Math.Round(record.GetProperty("value").GetDouble())}";
    }

    [Fact]
    public async Task Init_FindsTheTimeAndCopiesNoValue()
    {
        var starter = CommandRig.Run(["init", "-"], await ParquetOf(Orders, 2)).Out;

        Assert.Contains("\"time\": \"Time\"", starter);
        Assert.Contains("\"Items[0].Name\"", starter);
        Assert.DoesNotContain("a.b", starter);
    }

    [Fact]
    public async Task DamagedFile_IsRefusedOrRead()
    {
        var whole = await ParquetOf(Orders, 2);
        var pipeline = FileRig.OfKey("'time':'time'", "items[1].tags[0]");
        var random = new Random(3);

        Assert.Contains("cut short", Assert.Throws<InputException>(() => FileRig.Read(whole[..^9], pipeline)).Message);
        Assert.Throws<InputException>(() => FileRig.Read([.. "time,items\n"u8, .. whole], pipeline));
        Assert.Matches("no field \"value\"", Assert.Throws<InputException>(() => FileRig.Read(whole)).Message);
        for (var round = 0; round < 300; round++)
        {
            var damaged = whole.ToArray();
            damaged[random.Next(8, damaged.Length)] ^= (byte)(1 << random.Next(8));

            Assert.True(Record.Exception(() => FileRig.Read(damaged, pipeline)) is null or InputException);
        }
    }

    private static async Task<byte[]> ParquetOf<T>(T[] rows, int rowsPerGroup)
    {
        using var stream = new MemoryStream();
        var options = new ParquetOptions { RowGroupSize = rowsPerGroup };
        await ParquetSerializer.SerializeAsync(rows, stream, options, cancellationToken: TestContext.Current.CancellationToken);
        return stream.ToArray();
    }

    private sealed class Rating
    {
        public DateTime T { get; set; }

        public int User { get; set; }

        public string Genre { get; set; }

        public double Stars { get; set; }
    }

    private sealed class Named
    {
        public string Name { get; set; }

        public List<string> Tags { get; set; }
    }

    private sealed class Order
    {
        public DateTime Time { get; set; }

        public long? Id { get; set; }

        public decimal? Price { get; set; }

        public float Stars { get; set; }

        public bool Paid { get; set; }

        public Guid? Device { get; set; }

        public Named Buyer { get; set; }

        public List<Named> Items { get; set; }

        public Dictionary<string, string> Labels { get; set; }

        public string Json { get; set; }
    }
}
