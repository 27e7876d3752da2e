using System.Text;
using TrainWatch.Bounds;

namespace TrainWatch.Cli.Files;

/// <summary>The one place where files become text.</summary>
internal static class TextFile
{
    private const long LargestFile = 1L << 29;

    /// <summary>Reads UTF-8, or whatever a byte-order mark declares, with every line ending as a line feed.</summary>
    public static string Read(string path)
    {
        using var reader = new StreamReader(new MemoryStream(ReadBytes(path)), new UTF8Encoding(false, throwOnInvalidBytes: true));
        try
        {
            string text = reader.ReadToEnd();
            if (!text.Contains('\0', StringComparison.Ordinal))
                return text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n').TrimEnd('\u001a');
        }
        catch (DecoderFallbackException)
        {
            // A legacy code page cannot be told from another, so it gets the same answer as a binary file.
        }

        throw Error(path, "this is not UTF-8 text, and no byte-order mark names its encoding. Save it as UTF-8.");
    }

    public static byte[] ReadBytes(string path)
    {
        if (!File.Exists(path))
            throw new ProblemException($"There is no file {PlainText.Quote(path)}.");
        return new FileInfo(path).Length <= LargestFile
            ? File.ReadAllBytes(path)
            : throw Error(path, $"the file is larger than the limit of {LargestFile >> 20} MiB.");
    }

    /// <summary>Adds the file's name to a refusal of its content.</summary>
    public static T Within<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (ProblemException refusal)
        {
            throw Error(path, refusal.Message);
        }
    }

    public static ProblemException Error(string path, string cause) => new($"{PlainText.Escape(path)}: {cause}");

    public static ProblemException Error(string path, int line, string cause) => new($"{PlainText.Escape(path)}, line {line}: {cause}");
}
