namespace RxPrivacy.Worker.Tests.Layout;

public sealed class LayeringTests
{
    public static TheoryData<string> Projects =>
        [.. Directory.GetDirectories(SourceProject.SourceFolder).Select(Path.GetFileName)];

    [Theory]
    [MemberData(nameof(Projects))]
    public void EachFolder_UsesOnlyThoseListedAboveIt(string name)
    {
        var project = new SourceProject(name);
        var layers = project.Layers;

        var upward = project.Uses.Where(use => layers.IndexOf(use.UsedFolder) > layers.IndexOf(use.Folder)).ToList();

        Assert.Equal(project.Folders.Order(), layers.Order());
        Assert.Equal(layers.Count > 1, project.Uses.Count > 0);
        Assert.True(upward.Count == 0, string.Join(Environment.NewLine, upward));
    }
}
