using TrainWatch.Bounds;

namespace TrainWatch.Cli.Files;

/// <summary>A file that a command is to write.</summary>
internal static class OutputFile
{
    /// <summary>Refuses a path that cannot be written, before the work is done.</summary>
    public static void Check(string path)
    {
        if (Directory.Exists(path))
            throw new ProblemException($"{PlainText.Quote(path)} is a folder. Give the name of a file.");
        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
            throw new ProblemException(
                $"There is no folder {PlainText.Quote(Path.GetDirectoryName(path)!)} to write into. Create it first."
            );
    }
}
