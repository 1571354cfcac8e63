using System.Text;
using RxPrivacy.Kafka.Configuration;
using RxPrivacy.Kafka.Decoding;
using RxPrivacy.Kafka.Decoding.Values;

namespace RxPrivacy.Kafka.Tests.Decoding.Values;

public sealed class NormalFormTests
{
    private const string Users = """
        'user':{'field':'u','maxEvents':1},
        'metrics':[{'name':'d','kind':'distinct','key':'k'},{'name':'w','kind':'count','where':{'field':'w','equals':'a'}}]
        """;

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
        Assert.DoesNotContain(sure, character => joiners.Contains(Rune.GetRuneAt(character.Normalize(NormalizationForm.FormD), 0)));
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
    [InlineData(NormalForm.MostMarks, null)]
    [InlineData(NormalForm.MostMarks + 1, "too_many_marks")]
    public void RunOfMarks_HasALimit(int marks, string? cause)
    {
        KeyText.Canonical($"e{new string('\u0301', marks)}", out var fault);

        Assert.Equal(cause, fault?.Label());
    }

    [Theory]
    [InlineData("'u':'#','k':1,'w':'a'", "too_many_marks_in_user")]
    [InlineData("'u':1,'k':'#','w':'a'", "too_many_marks")]
    [InlineData("'u':1,'k':1,'w':'#'", "too_many_marks")]
    [InlineData("'u':1,'k':1,'w':'a','#':1", null)]
    public void RecordFullOfMarks_IsCountedByItsCause(string members, string? cause)
    {
        using var rig = new DecoderRig(Users);
        var marks = string.Concat(Enumerable.Repeat("\u0301\u0316", 1_000_000));

        rig.Decode($"{{'t':1706745599,{members.Replace("#", marks)}}}");

        Assert.Equal(cause is null ? [] : [cause], rig.Rejections.All.Select(rejection => rejection.Cause.Label()));
    }

    [Fact]
    public void ConditionFullOfMarks_IsRefusedByName()
    {
        var settings = Users.Replace("'equals':'a'", $"'equals':'a{new string('\u0301', 100)}'");

        Assert.EndsWith("where.equals", Assert.Throws<SettingException>(() => new DecoderRig(settings)).Setting);
    }

    // This holds with and without DOTNET_SYSTEM_GLOBALIZATION_INVARIANT.
    [Fact]
    public void OtherSpellingOfAUser_IsThatUserOrOneBadEvent()
    {
        using var rig = new DecoderRig(Users);

        var result = rig.Decode("{'t':1706745599,'u':'Jose\u0301','k':1,'w':'a'}");

        if (NormalForm.IsAvailable)
            Assert.Equal((DecodeResult.Event, DecoderRig.Hasher.Hash("Jos\u00E9")), (result, rig.Decoder.Event.User));
        else
            Assert.Equal((DecodeResult.Rejected, 1), (result, rig.Rejections[RejectionCause.CannotNormalizeEvent]));

        Assert.Equal(DecodeResult.Event, rig.Decode("{'t':1706745599,'u':'Jos\u00E9','k':1,'w':'a'}"));
    }
}
