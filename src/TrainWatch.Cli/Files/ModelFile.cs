using TrainWatch.Bounds.Entry;
using TrainWatch.Bounds.Problems;
using TrainWatch.Cli.Onnx;

namespace TrainWatch.Cli.Files;

/// <summary>Reads a network's weights from JSON or ONNX.</summary>
internal static class ModelFile
{
    public static NetworkModel Read(string path, ParsedProblem problem)
    {
        if (path.EndsWith(".onnx", StringComparison.OrdinalIgnoreCase))
        {
            byte[] bytes = TextFile.ReadBytes(path);
            return TextFile.Within(path, () =>
                OnnxGraph.Read(bytes, Path.GetDirectoryName(Path.GetFullPath(path))!, problem, warning =>
                    Console.Error.WriteLine($"trainwatch: {warning}")
                )
            );
        }

        string json = TextFile.Read(path);
        return TextFile.Within(path, () => ModelJson.Read(JsonFields.Parse(json), problem.Text.Precision));
    }
}
