using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Tests.Values;

public sealed class KeyTextTests
{
    [Theory]
    [InlineData("17850.0", "17850")]
    [InlineData("17850,00", "17850")]
    [InlineData("-3.000", "-3")]
    [InlineData("\u00A0 Drama\t", "Drama")]
    [InlineData("Cafe\u0301", "Caf\u00E9")]
    [InlineData("FALSE", "false")]
    [InlineData("\uFFFE", "\uFFFE")]
    public void OtherSpelling_GivesTheSameKey(string text, string key) => Assert.Equal(key, KeyText.Canonical(text));

    [Theory]
    [InlineData("0104257")]
    [InlineData("17,000")]
    [InlineData("1.10")]
    [InlineData("10.0.0.0")]
    [InlineData("1e10")]
    [InlineData("v2.0")]
    [InlineData("9007199254740993")]
    public void DifferentIds_StayDifferent(string text) => Assert.Equal(text, KeyText.Canonical(text));
}
