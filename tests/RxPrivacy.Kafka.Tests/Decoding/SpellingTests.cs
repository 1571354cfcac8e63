using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Decoding;

namespace RxPrivacy.Kafka.Tests.Decoding;

public sealed class SpellingTests
{
    private const string Users = """
        'user':{'field':'u','maxEvents':1},
        'metrics':[{'name':'d','kind':'distinct','key':'k'},{'name':'w','kind':'count','where':{'field':'w','equals':'a'}}]
        """;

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
