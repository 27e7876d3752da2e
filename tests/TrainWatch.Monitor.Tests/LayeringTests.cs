using System.Text.RegularExpressions;

namespace TrainWatch.Monitor.Tests;

/// <summary>A folder is a namespace, and an unused using fails the build. So the usings are the folders' dependencies.</summary>
public class LayeringTests
{
    [Theory]
    [InlineData("TrainWatch.Bounds")]
    [InlineData("TrainWatch.Cli")]
    public void Folders_depend_on_each_other_one_way(string project)
    {
        Dictionary<string, string[]> uses = Directory
            .GetDirectories(Path.Combine(Programs.Root, "src", project))
            .Where(folder => Path.GetFileName(folder) is not ("bin" or "obj"))
            .ToDictionary(folder => Path.GetFileName(folder), folder => FoldersUsedBy(folder, project));
        Assert.NotEmpty(uses.Values.SelectMany(used => used));

        // Taking away folders that use no other leaves only the cycles, and what rests on them.
        while (uses.Keys.FirstOrDefault(folder => !uses[folder].Any(uses.ContainsKey)) is { } lowest)
            uses.Remove(lowest);
        Assert.Empty(uses.Select(folder => $"{folder.Key} uses {string.Join(", ", folder.Value.Where(uses.ContainsKey))}"));
    }

    private static string[] FoldersUsedBy(string folder, string project) =>
        [
            .. Directory
                .GetFiles(folder, "*.cs", SearchOption.AllDirectories)
                .SelectMany(file => Regex.Matches(File.ReadAllText(file), $@"\b{Regex.Escape(project)}\.(\w+)"))
                .Select(match => match.Groups[1].Value)
                .Except([Path.GetFileName(folder)]),
        ];
}
