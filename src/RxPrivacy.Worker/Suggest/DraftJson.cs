using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Suggest;

/// <summary>
/// A pipeline file on its way to standard output. It is made from the file's own text, so it holds nothing of the environment,
/// where passwords are kept.
/// </summary>
internal sealed class DraftJson
{
    private static readonly JsonNodeOptions AnyCase = new() { PropertyNameCaseInsensitive = true };

    private static readonly JsonDocumentOptions Reading = new()
    {
        AllowTrailingCommas = true,
        AllowDuplicateProperties = false,
        CommentHandling = JsonCommentHandling.Skip,
    };

    private static readonly JsonSerializerOptions Writing = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly JsonNode _root;

    /// <summary>Refuses a file that could not be printed with these gaps filled.</summary>
    public DraftJson(byte[] json, string path, IEnumerable<Gap> gaps)
    {
        try
        {
            _root = JsonNode.Parse(TextEncodings.WithoutByteOrderMark(json), AnyCase, Reading)!;

            // An object's names are compared only when it is first looked into.
            RequireSections(gaps);
        }
        catch (Exception error) when (error is JsonException or ArgumentException)
        {
            throw new SettingException(path, "the pipeline file has a section twice. Join the two.");
        }
    }

    /// <summary>The number that the file itself gives as <c>epsilon</c>.</summary>
    public double? Epsilon => _root["epsilon"] is JsonValue stated && stated.TryGetValue(out double epsilon) ? epsilon : null;

    public void Fill(Gap gap, double value)
    {
        // The environment may be all that names the user's field.
        if (IsOfUser(gap))
            _root["user"] ??= new JsonObject(AnyCase);

        // A decimal is written without an exponent.
        SectionOf(gap)![gap.Steps[^1]] = (decimal)value;
    }

    public void LeaveOut(Gap gap) => SectionOf(gap)?.Remove(gap.Steps[^1]);

    public override string ToString() => $"{_root.ToJsonString(Writing)}\n";

    private static bool IsOfUser(Gap gap) => gap.Steps[0] == "user";

    private static JsonNode? ChildOf(JsonNode? node, string step) => node switch
    {
        JsonObject section => section[step],
        JsonArray list when int.TryParse(step, CultureInfo.InvariantCulture, out var place) => list.ElementAtOrDefault(place),
        _ => null,
    };

    private void RequireSections(IEnumerable<Gap> gaps)
    {
        const string NotInFile = "is missing, and suggest can fill it in only for a metric that is in the file.";
        foreach (var gap in gaps)
        {
            // Counting a section's settings looks into it.
            var isInFile = SectionOf(gap) is { Count: >= 0 };
            if (!isInFile && !IsOfUser(gap))
                throw new SettingException(gap.Path, NotInFile);
        }
    }

    private JsonObject? SectionOf(Gap gap) => gap.Steps[..^1].Aggregate<string, JsonNode?>(_root, ChildOf) as JsonObject;
}
