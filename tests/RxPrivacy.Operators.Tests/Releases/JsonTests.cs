using System.Reactive.Linq;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace RxPrivacy.Operators.Tests.Releases;

public sealed partial class JsonTests
{
    private static readonly JsonSerializerOptions NamedLiterals =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    private static readonly IObservable<Sale> Nothing = Observable.Empty<Sale>();

    private static PrivateValue MeanOfNothing =>
        Nothing.PrivateMean(Sale.Recorded(1).Share(1), Decay.None, sale => sale.Amount, 0, 1).All()[0];

    [Fact]
    public void MeanWithoutData_IsWrittenWithNulls_AndReadBack()
    {
        const string Expected =
            """{"time":"2024-01-01T00:01:00+00:00","value":null,"stdDev":null,"low":null,"high":null,"hasValue":false}""";

        Assert.Equal(Expected, JsonSerializer.Serialize(MeanOfNothing, JsonSerializerOptions.Web));
        Assert.Equal(Expected, JsonSerializer.Serialize(MeanOfNothing, Generated.Default.PrivateValue));
        Assert.Equal(MeanOfNothing, JsonSerializer.Deserialize<PrivateValue>(Expected, JsonSerializerOptions.Web));
        Assert.Equal(MeanOfNothing, JsonSerializer.Deserialize(Expected, Generated.Default.PrivateValue));
    }

    [Fact]
    public void QuantilesWithoutData_AreWrittenByRank()
    {
        var quantiles = Nothing.PrivateQuantiles(Sale.Recorded(1).Share(1), Decay.None, sale => sale.Amount, 0, 1, [0.5]);

        Assert.Matches("""^{"0.5":{"Time":"[^"]*","Value":null,""", JsonSerializer.Serialize(quantiles.All()[0]));
        Assert.Contains("\"ShrinksWithCount\":true", JsonSerializer.Serialize(quantiles.Forecast));
    }

    [Fact]
    public void NumberHandlingOfTheOptions_StillApplies()
    {
        var json = JsonSerializer.Serialize(MeanOfNothing, NamedLiterals);

        Assert.Contains("\"Value\":\"NaN\"", json);
        Assert.Equal(MeanOfNothing, JsonSerializer.Deserialize<PrivateValue>(json, NamedLiterals));
        Assert.Equal(1.5, JsonSerializer.Deserialize<PrivateValue>("""{"value":"1.5"}""", JsonSerializerOptions.Web).Value);
    }

    [Fact]
    public void ReleaseWithAValue_GoesThereAndBack()
    {
        var release = new PrivateValue(Sale.Start, -0.1, 2, -4.25, 1e300);

        Assert.Equal(release, JsonSerializer.Deserialize<PrivateValue>(JsonSerializer.Serialize(release)));
    }

    [JsonSourceGenerationOptions(JsonSerializerDefaults.Web)]
    [JsonSerializable(typeof(PrivateValue))]
    private sealed partial class Generated : JsonSerializerContext;
}
