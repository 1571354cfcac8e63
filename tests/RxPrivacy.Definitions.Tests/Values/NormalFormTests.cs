using System.Text;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Tests.Values;

public sealed class NormalFormTests
{
    // A character is safe in any company if it is normal alone, is never reordered, and joins nothing before it.
    [Fact]
    public void SurelyComposedCharacters_AreLeftAloneByIcu()
    {
        var characters = Enumerable.Range(0, 0x110000).Where(Rune.IsValid).Select(char.ConvertFromUtf32).ToList();
        characters.Remove("\uFFFE");
        var joiners = characters
            .Where(character => character.IsNormalized())
            .SelectMany(character => character.Normalize(NormalizationForm.FormD).EnumerateRunes().Skip(1))
            .ToHashSet();

        var sure = characters.FindAll(character => NormalForm.IsSurelyComposed(character));

        Assert.InRange(sure.Count, 250_000, 300_000);
        Assert.DoesNotContain(sure, character => !character.IsNormalized());
        Assert.DoesNotContain(sure, character => !$"\u0345{character}\u0334".IsNormalized());
        Assert.DoesNotContain(sure, character => joiners.Contains(FirstPartOf(character)));

        static Rune FirstPartOf(string character) => Rune.GetRuneAt(character.Normalize(NormalizationForm.FormD), 0);
    }

    [Fact]
    public void AcceptedText_HasTheFormThatIcuGives()
    {
        var random = new Random(15);
        for (var i = 0; i < 5000; i++)
        {
            var middle = random.GetItems("eéÅ\u212B\u0301\u0316\u0323\u1100\u1161\u0958\u0F73上".AsSpan(), random.Next(100));
            var text = $"<{new string(middle)}>";

            Assert.Equal(text.Normalize(), KeyText.Canonical(text));
        }
    }

    [Theory]
    [InlineData(InputLimits.MarksInARow, null)]
    [InlineData(InputLimits.MarksInARow + 1, "too_many_marks")]
    public void RunOfMarks_HasALimit(int marks, string? cause)
    {
        KeyText.Canonical($"e{new string('\u0301', marks)}", out var fault);

        Assert.Equal(cause, fault?.Label());
    }
}
