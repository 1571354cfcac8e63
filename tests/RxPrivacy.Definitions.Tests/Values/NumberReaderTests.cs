using System.Globalization;
using System.Text;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Tests.Values;

public sealed class NumberReaderTests
{
    [Theory]
    [InlineData("7", 7)]
    [InlineData(" +7.50 ", 7.5)]
    [InlineData("7,5", 7.5)]
    [InlineData("-,5", -0.5)]
    [InlineData("7.", 7)]
    [InlineData("0,125", 0.125)]
    [InlineData("0.125", 0.125)]
    [InlineData("1234,567", 1234.567)]
    [InlineData("1,234.5", 1234.5)]
    [InlineData("1.234,5", 1234.5)]
    [InlineData("1,234,567", 1234567)]
    [InlineData("1.234.567", 1234567)]
    [InlineData("1\u202F234,567", 1234.567)]
    [InlineData("1’234.5", 1234.5)]
    [InlineData("12,34,567", 1234567)]
    [InlineData("\u22121,5E+3", -1500)]
    [InlineData("1.234e3", 1234)]
    [InlineData("-$12.50", -12.5)]
    [InlineData("12,50\u00A0€", 12.5)]
    [InlineData("($1,234.50)", -1234.5)]
    [InlineData("$ (20)", -20)]
    [InlineData("1.234,50-", -1234.5)]
    [InlineData("\u20137", -7)]
    [InlineData("'-7", -7)]
    [InlineData("=\"007\"", 7)]
    [InlineData("5,-", 5)]
    [InlineData("TRUE", 1)]
    [InlineData("t", 1)]
    [InlineData("No", 0)]
    public void NumberWithOneReading_IsReadInEveryStyle(string text, double expected) =>
        Assert.All(Enum.GetValues<NumberStyle>(), style => Assert.Equal((ValueStatus.Read, expected), Read(text, style)));

    [Theory]
    [InlineData("Json", "1.234", 1.234)]
    [InlineData("Json", "1,234", null)]
    [InlineData("Semicolons", "1,234", 1.234)]
    [InlineData("Semicolons", "-1.234", null)]
    [InlineData("Point", "1,234", 1234.0)]
    [InlineData("Point", "1.234", 1.234)]
    [InlineData("Comma", "1,234", 1.234)]
    [InlineData("Comma", "1.234", 1234.0)]
    public void NumberWithTwoReadings_GoesByTheStyle(string style, string text, double? expected)
    {
        var (status, number) = Read(text, Enum.Parse<NumberStyle>(style));

        var expectedStatus = expected is null ? ValueStatus.Ambiguous : ValueStatus.Read;
        double? read = status == ValueStatus.Read ? number : null;
        Assert.Equal((expectedStatus, expected), (status, read));
    }

    [Theory]
    [InlineData("NaN")]
    [InlineData("-Infinity")]
    [InlineData("1e999")]
    [InlineData("N/A")]
    [InlineData("-")]
    [InlineData(".")]
    [InlineData("1.2.3")]
    [InlineData("1,23,4")]
    [InlineData("1 2")]
    [InlineData("1,234 567")]
    [InlineData("50%")]
    [InlineData("0x10")]
    [InlineData("(-5)")]
    [InlineData("-5-")]
    [InlineData("(5")]
    [InlineData("1e")]
    [InlineData("1e5\0x")]
    public void OtherText_IsNoNumber(string text) => Assert.Equal(ValueStatus.Malformed, Read(text, NumberStyle.Point).Status);

    [Fact]
    public void RandomNumbers_AgreeWithTheRuntime()
    {
        var random = new Random(1);
        for (var i = 0; i < 20_000; i++)
        {
            var value = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-3, 18));
            var plainOrGrouped = i % 2 == 0 ? 'F' : 'N';
            var text = value.ToString($"{plainOrGrouped}{random.Next(8)}", CultureInfo.InvariantCulture);
            var expected = (ValueStatus.Read, double.Parse(text, CultureInfo.InvariantCulture));

            Assert.Equal(expected, Read(text, NumberStyle.Point));
            Assert.Equal(expected, Read(string.Concat(text.Select(SwapMarks)), NumberStyle.Comma));
        }
    }

    private static char SwapMarks(char c) => c switch
    {
        '.' => ',',
        ',' => '.',
        _ => c,
    };

    private static (ValueStatus Status, double Number) Read(string text, NumberStyle style)
    {
        var status = NumberReader.Read(Encoding.UTF8.GetBytes(text), style, out var number);
        return (status, number);
    }
}
