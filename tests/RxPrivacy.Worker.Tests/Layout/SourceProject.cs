using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RxPrivacy.Worker.Tests.Layout;

/// <summary>A place where code in one folder names something that another declares.</summary>
internal sealed record Use(string Folder, string File, string UsedFolder, string UsedType)
{
    public override string ToString() => $"{Folder}/{File} uses {UsedFolder}/{UsedType}";
}

/// <summary>One project under <c>src</c>, compiled from its files so that each name is traced to its declaration.</summary>
internal sealed class SourceProject
{
    private const string ImplicitUsings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Net.Http;
        global using System.Threading;
        global using System.Threading.Tasks;
        """;

    private readonly string _root;

    public SourceProject(string name)
    {
        _root = Path.Combine(SourceFolder, name);
        var trees = Directory.EnumerateFiles(_root, "*.cs", SearchOption.AllDirectories)
            .Where(file => FolderOf(file).Split('/')[0] is not ("bin" or "obj"))
            .Select(file => CSharpSyntaxTree.ParseText(File.ReadAllText(file), path: file))
            .ToList();
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Where(file => Path.GetFileNameWithoutExtension(file) != name)
            .Select(file => MetadataReference.CreateFromFile(file));
        var compilation = CSharpCompilation.Create(name, [.. trees, CSharpSyntaxTree.ParseText(ImplicitUsings)], references);
        Folders = [.. trees.Select(tree => FolderOf(tree.FilePath)).Distinct()];
        Uses = [.. trees.SelectMany(tree => UsesIn(compilation.GetSemanticModel(tree))).Distinct()];
    }

    public static string SourceFolder { get; } = FindSourceFolder();

    /// <summary>The folders that hold code. The project's own is ".".</summary>
    public IReadOnlyList<string> Folders { get; }

    public IReadOnlyList<Use> Uses { get; }

    /// <summary>The first word of each line of the project's Layers.txt.</summary>
    public List<string> Layers => [.. File.ReadLines(Path.Combine(_root, "Layers.txt"))
        .Where(line => line.Length > 0 && line[0] != '#')
        .Select(line => line.Split(' ')[0])];

    private static string FindSourceFolder()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "RxPrivacy.sln")))
            folder = folder.Parent;

        return Path.Combine(folder.FullName, "src");
    }

    private string FolderOf(string file) => Path.GetRelativePath(_root, Path.GetDirectoryName(file)).Replace('\\', '/');

    private IEnumerable<Use> UsesIn(SemanticModel model)
    {
        var file = model.SyntaxTree.FilePath;
        foreach (var node in model.SyntaxTree.GetRoot().DescendantNodes())
        {
            if (node is not (SimpleNameSyntax or ImplicitObjectCreationExpressionSyntax))
                continue;

            var symbol = model.GetSymbolInfo(node).Symbol;
            var type = symbol as INamedTypeSymbol ?? symbol?.ContainingType;
            if (type is not { IsTupleType: false, Locations: [{ SourceTree: { } declaration }, ..] })
                continue;

            if (FolderOf(declaration.FilePath) != FolderOf(file))
                yield return new(FolderOf(file), Path.GetFileName(file), FolderOf(declaration.FilePath), type.Name);
        }
    }
}
