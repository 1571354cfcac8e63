using System.Text;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Tests;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Tests.Files;

/// <summary>At the limit of a record's size, work that grows with the square of the input would take hours.</summary>
public sealed class HardInputTests
{
    private static readonly Dictionary<string, string> Refusals = new()
    {
        ["quotes that reopen"] = "no header",
        ["padded date"] = "input.timeFormat",
    };

    public static TheoryData<string> Names => [.. HardInputs.All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void InputAtTheLimit_IsReadOrRefused(string name)
    {
        var bytes = Encoding.UTF8.GetBytes(HardInputs.All[name](InputLimits.RecordBytes - 1000));

        if (Refusals.TryGetValue(name, out var refusal))
            Assert.Contains(refusal, Assert.Throws<InputException>(() => FileRig.Read(bytes)).Message);
        else
            Assert.Single(FileRig.Read(bytes), "1970-01-01T00:00:01|a|1");
    }
}
