using System.CommandLine;
using RxPrivacy.Kafka;

namespace RxPrivacy.Worker.Commands;

/// <summary><c>--role</c>: one part of a cluster.</summary>
internal sealed class RoleOption : Option<string>
{
    public RoleOption(string description)
        : base("--role")
    {
        Description = description;
        AcceptOnlyFromAmong("reader", "releaser");
    }

    public PipelineRole RoleIn(ParseResult line) =>
        line.GetValue(this) is { } role ? Enum.Parse<PipelineRole>(role, ignoreCase: true) : PipelineRole.Standalone;
}
