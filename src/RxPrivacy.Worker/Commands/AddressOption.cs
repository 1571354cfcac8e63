using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using System.Net;

namespace RxPrivacy.Worker.Commands;

/// <summary>An option that takes a port, which means loopback, or an address and a port.</summary>
internal sealed class AddressOption : Option<IPEndPoint?>
{
    private const string AnyFreePort = "0";

    public AddressOption(string name, string description)
        : base(name)
    {
        Description = description;
        HelpName = "[ADDRESS:]PORT";
        CustomParser = Parse;
    }

    private IPEndPoint? Parse(ArgumentResult result)
    {
        var given = result.Tokens is [var token] ? token.Value : AnyFreePort;
        var text = given.Replace("localhost:", "", StringComparison.OrdinalIgnoreCase);
        if (ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var port))
            return new(IPAddress.Loopback, port);

        // An address without a port would parse too, as port 0.
        if (IPEndPoint.TryParse(text, out var parsed) && text.EndsWith($":{parsed.Port}", StringComparison.Ordinal))
            return parsed;

        result.AddError($"{Name} takes a port, such as 8080, or an IP address and a port, such as 0.0.0.0:8080.");
        return null;
    }
}
