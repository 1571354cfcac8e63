using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Objects;
using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Definitions.Tests.Objects;

public sealed class MemberFieldTests
{
    private static readonly Visit Sample = new();

    [Theory]
    [InlineData("text")]
    [InlineData("number")]
    [InlineData("amount")]
    [InlineData("session")]
    [InlineData("day")]
    [InlineData("bytes")]
    [InlineData("kind")]
    [InlineData("uid")]
    [InlineData("owner.id")]
    [InlineData("extra.id")]
    [InlineData("node.user.id")]
    public void Id_IsTheSameAsInTheEventsJson(string name)
    {
        var fromJson = new Field(name, "user.field");
        var json = JsonSerializer.SerializeToUtf8Bytes(Sample, JsonSerializerOptions.Web);
        new JsonFields(PathNode.Of([(name, fromJson)])).Read(json);

        Assert.NotEqual("", KeyOf(name));
        Assert.Equal(Encoding.UTF8.GetString(fromJson.Key), KeyOf(name));
    }

    [Fact]
    public void Name_MayHaveUnderscores() => Assert.Equal("renamed", KeyOf("USER_ID"));

    [Theory]
    [InlineData("nobody.id")]
    [InlineData("extra.absent")]
    [InlineData("extra.object")]
    public void MemberThatIsNullAbsentOrNotPlain_IsNobody(string name) => Assert.Equal("", KeyOf(name));

    [Theory]
    [InlineData("usr", "Visit has no public member \"usr\". Its members: Text, ")]
    [InlineData("owner", "Add a dot and a member of it. Its members: Id.")]
    [InlineData("$key", "no public member")]
    public void PathThatCanNeverGiveAnId_IsRefused(string name, string text)
    {
        var refusal = Assert.Throws<SettingException>(() => KeyOf(name));

        Assert.StartsWith("user.field: ", refusal.Message);
        Assert.Contains(text, refusal.Message);
    }

    private static string KeyOf(string name)
    {
        var field = new Field(name, "user.field");
        new MemberField(typeof(Visit), field).Fill(Sample);
        return Encoding.UTF8.GetString(field.Key);
    }

    private sealed record Person(int? Id);

    private sealed class Visit
    {
        public string Text { get; } = " Cafe\u0301 ";

        public long Number { get; } = long.MaxValue;

        public decimal Amount { get; } = 1.50m;

        public Guid Session { get; } = Guid.NewGuid();

        public DateOnly Day { get; } = new(2024, 1, 2);

        public byte[] Bytes { get; } = [1, 2, 255];

        public DayOfWeek Kind { get; } = DayOfWeek.Friday;

        [JsonPropertyName("uid")]
        public string UserId { get; } = "renamed";

        public Person Owner { get; } = new(7);

        public Person Nobody { get; }

        public Dictionary<string, object> Extra { get; } = new() { ["id"] = 8, ["object"] = new object() };

        public JsonNode Node { get; } = JsonNode.Parse("""{"user":{"id":"x"}}""");
    }
}
