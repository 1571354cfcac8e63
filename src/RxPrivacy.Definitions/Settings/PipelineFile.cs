using System.Collections;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Configuration;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Settings;

/// <summary>Reads a pipeline file, and lays the environment's overrides on it.</summary>
internal static class PipelineFile
{
    private const int MostMebibytes = 64;

    /// <summary>Reads and checks a file, with this process's environment.</summary>
    public static PipelineDefinition Load(string path) => PipelineDefinition.From(Read(path));

    /// <summary>Reads and checks JSON text alone, without the environment.</summary>
    public static PipelineDefinition Parse(string json)
    {
        var settings = Build(Encoding.UTF8.GetBytes(json), source: "pipeline", overrides: []);
        return PipelineDefinition.From(settings);
    }

    /// <summary>A file's settings, not yet checked, with this process's environment.</summary>
    public static IConfiguration Read(string path) => Read(path, Environment.GetEnvironmentVariables());

    /// <summary>A file's settings, not yet checked, with the given environment.</summary>
    public static IConfiguration Read(string path, IDictionary environment) => Read(Utf8Of(path), path, environment);

    /// <summary>The same for a file that has been read already.</summary>
    public static IConfiguration Read(byte[] json, string path, IDictionary environment) =>
        Build(json, path, EnvironmentOverrides.In(environment));

    /// <summary>A file's text, from whatever encoding it has.</summary>
    public static byte[] Utf8Of(string path)
    {
        try
        {
            var bytes = BytesOf(path);
            return TextEncodings.Detect(bytes, out var markLength) is { } encoding
                ? Encoding.Convert(encoding, Encoding.UTF8, bytes, markLength, bytes.Length - markLength)
                : TextEncodings.RepairJson(bytes).ToArray();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new SettingException(path, WhyUnreadable(path, error));
        }
    }

    // Reads block by block, because a pipe has no length to check beforehand.
    private static byte[] BytesOf(string path)
    {
        using var file = File.OpenRead(path);
        using var content = new MemoryStream();
        var block = new byte[1 << 16];
        while (file.Read(block) is > 0 and var length)
        {
            content.Write(block, 0, length);
            if (content.Length > MostMebibytes << 20)
            {
                throw new SettingException(
                    path,
                    $"is larger than {MostMebibytes} MiB, and so is not a pipeline file. "
                    + "The pipeline file comes first, and the data after it.");
            }
        }

        return content.ToArray();
    }

    private static string WhyUnreadable(string path, Exception error)
    {
        if (Directory.Exists(path))
            return "is a folder, not a pipeline file.";
        if (error is FileNotFoundException or DirectoryNotFoundException)
            return "there is no such pipeline file.";

        return $"the pipeline file cannot be read. {error.Message}";
    }

    private static IConfigurationRoot Build(byte[] json, string source, List<KeyValuePair<string, string?>> overrides)
    {
        try
        {
            return new ConfigurationBuilder().Add(new IndexedJsonSource(json, overrides)).Build();
        }
        catch (JsonException error)
        {
            var place = $"line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}";
            throw new SettingException(source, $"the pipeline file is not valid JSON at {place}.");
        }
        catch (Exception error) when (error is FormatException or InvalidOperationException)
        {
            var problem = $"the pipeline file is not one JSON object with each setting once. {error.Message}";
            throw new SettingException(source, problem);
        }
    }
}
