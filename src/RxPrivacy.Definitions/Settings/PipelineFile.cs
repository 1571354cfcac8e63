using System.Collections;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Configuration;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Settings;

/// <summary>Reads a pipeline file, and lays the environment's overrides on it.</summary>
internal static class PipelineFile
{
    public const string EnvironmentPrefix = "RXPRIVACY_";

    private const int MostBytes = 64 << 20;

    public static PipelineDefinition Load(string path) => PipelineDefinition.From(Read(path));

    /// <summary>Reads settings from JSON text alone, without the environment.</summary>
    public static PipelineDefinition Parse(string json) => PipelineDefinition.From(Build(Encoding.UTF8.GetBytes(json), "pipeline", []));

    public static IConfiguration Read(string path) => Read(path, Environment.GetEnvironmentVariables());

    public static IConfiguration Read(string path, IDictionary environment) => Build(Utf8Of(path), path, Overrides(environment));

    private static byte[] Utf8Of(string path)
    {
        try
        {
            // Read as a stream, because a pipe has no length.
            using var file = File.OpenRead(path);
            using var content = new MemoryStream();
            var block = new byte[1 << 16];
            for (int read; (read = file.Read(block)) > 0;)
            {
                content.Write(block, 0, read);
                if (content.Length > MostBytes)
                    throw new SettingException(path, "is larger than 64 MiB, and so is not a pipeline file. The pipeline file comes first, and the data after it.");
            }

            var bytes = content.ToArray();
            return TextEncodings.Detect(bytes, out var mark) is { } encoding
                ? Encoding.Convert(encoding, Encoding.UTF8, bytes, mark, bytes.Length - mark)
                : TextEncodings.RepairJson(bytes).ToArray();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new SettingException(path, Directory.Exists(path) ? "is a folder, not a pipeline file."
                : error is FileNotFoundException or DirectoryNotFoundException ? "there is no such pipeline file."
                : $"the pipeline file cannot be read. {error.Message}");
        }
    }

    private static IConfigurationRoot Build(byte[] json, string source, List<KeyValuePair<string, string?>> overrides)
    {
        try
        {
            using var stream = new MemoryStream(json);
            var firstOfEach = overrides.DistinctBy(pair => pair.Key.ToUpperInvariant());
            return new ConfigurationBuilder().Add(new IndexedJsonSource(stream, firstOfEach)).Build();
        }
        catch (JsonException error)
        {
            throw new SettingException(source, $"the pipeline file is not valid JSON at line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}.");
        }
        catch (Exception error) when (error is FormatException or InvalidOperationException)
        {
            throw new SettingException(source, $"the pipeline file is not one JSON object with each setting once. {error.Message}");
        }
    }

    // Names such as USER and NAME are in many environments, so one without the prefix counts only when it has a section.
    // Others with the prefix, such as those Kubernetes makes for a service, are passed over unless they look like a slip.
    private static List<KeyValuePair<string, string?>> Overrides(IDictionary environment) =>
    [
        .. from variable in environment.Keys.Cast<string>()
           let prefixed = variable.StartsWith(EnvironmentPrefix, StringComparison.OrdinalIgnoreCase)
           let path = variable[(prefixed ? EnvironmentPrefix.Length : 0)..].Replace("__", ":", StringComparison.Ordinal)
           let head = path.Split(':')[0]
           where prefixed
               ? SettingNames.Pipeline.Any(name => Spelling.IsClose(head, name))
               : head != path && SettingNames.Pipeline.Contains(head, StringComparer.OrdinalIgnoreCase)
           orderby prefixed descending
           select KeyValuePair.Create(path, (string?)environment[variable]),
    ];
}
