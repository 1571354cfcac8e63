using System.Text.RegularExpressions;
using Google.Protobuf.Reflection;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Kafka.Decoding.ProtobufData;

/// <summary>
/// Parses the texts of a Protobuf schema with protobuf-net. The registry has checked them, so the parser's complaints are
/// passed over, as by Confluent's own client. They are about options, such as those of <c>confluent/meta.proto</c>, or about
/// single fields, which are then unknown.
/// </summary>
internal static partial class ProtoFiles
{
    // The registry knows this file, so a schema imports it without a reference.
    private const string DecimalFile = "confluent/type/decimal.proto";
    private const string DecimalText = """
        syntax = "proto3";
        package confluent.type;
        message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }
        """;

    private const string WellKnownFolder = "google/protobuf/";
    private const string CommonTypesFolder = "google/type/";

    /// <summary>The schema's own file, then all that it imports. Throws if they cannot be parsed.</summary>
    /// <param name="text">The schema.</param>
    /// <param name="references">The files that it refers to, by path, each after those that it needs.</param>
    public static List<FileDescriptorProto> Parse(string text, IEnumerable<(string Name, string Text)> references)
    {
        var root = (Name: UnusedName(), Text: text);
        var referred = references.Where(file => !file.Name.StartsWith(WellKnownFolder, StringComparison.OrdinalIgnoreCase));
        List<(string Name, string Text)> files = [(DecimalFile, DecimalText), .. referred, root];
        var imports = CheckedImportsOf(files);

        // The parser stops loading imports at the first file for which it finds none, so its own files are added up front.
        var set = new FileDescriptorSet { FileSystem = new NoFiles(), ImportValidator = IsInLibrary };
        foreach (var path in imports.Where(IsInLibrary))
            set.Add(path);

        foreach (var file in files)
            set.Add(file.Name, includeInOutput: true, new StringReader(file.Text));

        set.Process();
        return [.. set.Files.OrderBy(file => file.Name != root.Name)];
    }

    // The parser has these files built in. Every other that can be imported has been added by name.
    private static bool IsInLibrary(string path) =>
        path.StartsWith(WellKnownFolder, StringComparison.Ordinal)
        || path.StartsWith(CommonTypesFolder, StringComparison.Ordinal);

    private static string UnusedName() => $"{Guid.NewGuid():N}.proto";

    // The parser recurses into braces and along imports without a limit, and a full stack would end the process.
    private static HashSet<string> CheckedImportsOf(List<(string Name, string Text)> files)
    {
        HashSet<string> imported = new(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, text) in files.DistinctBy(file => file.Name, StringComparer.OrdinalIgnoreCase))
        {
            if (IsTooDeep(text))
                throw new FormatException("The schema nests too deeply.");

            imported.UnionWith(ImportsOf(text));
            if (imported.Contains(name))
                throw new FormatException("The schema's imports go round in a circle.");
        }

        return imported;
    }

    private static bool IsTooDeep(string text)
    {
        var depth = 0;
        foreach (var symbol in CommentOrString().Replace(text, ""))
        {
            if (symbol is '{' or '[' or '<')
                depth++;
            else if (symbol is '}' or ']' or '>' && depth > 0)
                depth--;

            if (depth > InputLimits.Depth)
                return true;
        }

        return false;
    }

    private static List<string> ImportsOf(string text)
    {
        var alone = new FileDescriptorSet { FileSystem = new NoFiles(), ImportValidator = _ => false };
        alone.Add(UnusedName(), includeInOutput: true, new StringReader(text));
        alone.Process();
        return [.. alone.Files[0].Dependencies, .. alone.Files[0].OptionDependencies];
    }

    [GeneratedRegex("""//[^\n]*|/\*.*?(\*/|\z)|"(\\.|[^"\\\n])*"?|'(\\.|[^'\\\n])*'?""", RegexOptions.Singleline)]
    private static partial Regex CommentOrString();

    /// <summary>Keeps an import from reaching the worker's disk.</summary>
    private sealed class NoFiles : IFileSystem
    {
        public bool Exists(string path) => false;

        public TextReader OpenText(string path) => TextReader.Null;
    }
}
