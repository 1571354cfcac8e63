using System.CommandLine;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Worker.Commands;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Tests.Commands;

public sealed class MemoryFailureTests
{
    private static readonly Dictionary<string, Func<Exception, Exception>> Wrappers = new()
    {
        ["none"] = cause => cause,
        ["a foreseen failure"] = cause => new IOException("Reading failed.", cause),
        ["a type's initialiser"] = cause => new TypeInitializationException("Some.Type", cause),
        ["several tasks"] = cause =>
            new AggregateException(new TimeoutException(), new InvalidOperationException("Failed.", cause)),
    };

    public static TheoryData<string> Names => [.. Wrappers.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task LackOfMemory_HoweverItIsWrapped_IsOneLineAndExit1(string wrapper)
    {
        var outcome = await FailWith(Wrappers[wrapper](new InsufficientMemoryException()));

        Assert.Equal(new Outcome(1, "", MemoryFailure.Message + Environment.NewLine), outcome);
    }

    [Fact]
    public async Task AnotherUnforeseenFailure_KeepsItsStackTrace()
    {
        var outcome = await FailWith(new AggregateException(new NotSupportedException()));

        Assert.Contains(nameof(NotSupportedException), outcome.Error);
        Assert.DoesNotContain("out of memory", outcome.Error);
    }

    [Fact]
    public void AThreadThatNobodyWaitsFor_FillingTheHeap_EndsTheProcessWithOneLineAndExit1()
    {
        using var process = WorkerProcess.SoakWithHeapLimit(128, "fill-heap");

        Assert.Equal((1, MemoryFailure.Message), (process.ExitCode(), process.Error));
    }

    private static async Task<Outcome> FailWith(Exception failure)
    {
        using var error = new StringWriter();
        using var terminal = new Terminal(Stream.Null, Stream.Null, error);
        var command = new Failing(failure);
        var code = await CommandTable.RunAsync(command, command.Parse(""), terminal);
        return new(code, "", error.ToString());
    }

    private sealed class Failing(Exception failure) : WorkerCommand("fail", "Fails.", "fail")
    {
        public override Task<int> RunAsync(ParseResult line, Terminal terminal) => Task.FromException<int>(failure);
    }
}
