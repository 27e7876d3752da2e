using System.Text;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Sampling;
using TrainWatch.Cli.Files;

namespace TrainWatch.Monitor.Tests.Files;

public class SamplesFileTests
{
    private static readonly ParsedProblem Problem = ProblemReader.Read(WaveModel.Problem);

    [Theory]
    [InlineData("t,r\n0.5,-0.25\n1,2e-3")]
    [InlineData("t,r\r\n0.5,-0.25\r\n\r\n,\r\n1,2e-3\r\n")]
    [InlineData("r\tt\n-0.25\t0.5\n2e-3\t1")]
    [InlineData("sep=;\nt;r\n0,5;-0,25\n1;2E-03")]
    [InlineData("Run 7, t and r\n\n# seed 1\nt,r\n0.5,-0.25\n# resumed\n#0.7,9\n1,2e-3")]
    [InlineData(",t,r\n0,0.5,-0.25\n1,1,2e-3")]
    [InlineData(",Unnamed: 0,t,r\n0,7,0.5,-0.25\n1,8,1,2e-3")]
    [InlineData("\"t\",\"a \"\"note\"\"\",\"r\"\n\"0.5\",\"a, b\",\"-0.25\"\n1,,2e-3")]
    [InlineData("t,r\n\"0,5\",\"-0,25\"\n1,2e-3")]
    [InlineData("\"t\" \"r\"\n0.5 -0.25\n1 2e-3")]
    [InlineData("# t r\n5.000000000000000000e-01 -2.500000000000000000e-01\n1.000000000000000000e+00 2.000000000000000042e-03")]
    [InlineData("t;r\n0,5;-0.25\n1;2e-3")]
    [InlineData("# t r\n0.5,-0.25\n1,2e-3")]
    [InlineData("# t, r\n0.5 -0.25\n1 2e-3")]
    [InlineData("# r, t\nt,r\n0.5,-0.25\n1,2e-3")]
    public void Each_form_in_each_encoding_gives_the_same_numbers(string text)
    {
        foreach (Encoding encoding in SavedTable.Encodings)
        {
            Dictionary<string, Column> columns = Read(SavedTable.Bytes(text, encoding));
            Assert.Equal([0.5, 1], columns["t"].Values);
            Assert.Equal([-0.25, 2e-3], columns["r"].Values);
        }
    }

    [Theory]
    [InlineData("t\tr\n500\t0.25\n1,000\t0.5", "\"1,000\" may be a decimal mark or separate thousands")]
    [InlineData("t\tr\n0.5\t1\n1,000\t1", "line 3: in the column t, \"1,000\" has another decimal mark than \"0.5\"")]
    [InlineData("t;r\n1.000,5;1", "two marks")]
    [InlineData("t\tr\n500\t1E-05\n1,000\t2E-05", "\"1,000\" may be a decimal mark or separate thousands")]
    [InlineData("t,r\n0,5,0,25", "line 2: there are 4 fields, but the header has 2. With decimal commas")]
    [InlineData("t r\n0 0.5 0.25", "An index column needs a place in the header")]
    [InlineData("t;r\n0;1\n#####;0,25\n1;1", "line 3: in the column t, \"#####\" is not a number")]
    [InlineData("t;r\n0;1\n#WERT!;0,25\n1;1", "line 3: in the column t, \"#WERT!\" is not a number")]
    [InlineData("t,r\n0,1\n#N/A,#N/A\n1,1", "line 3: in the column t, \"#N/A\" is not a number")]
    [InlineData("# r t\n# t r\n0.5 0.25", "line 2: this comment and line 1 could each be the header")]
    [InlineData("# t and r\n0.5 0.25 7", "Line 1 may be a title")]
    [InlineData("T,R\n0.5,0.25", "in that letter case")]
    [InlineData("t,r\n0.5,\"0.25\n1,2", "line 2: a quote is not closed")]
    [InlineData("t,r\n0.5,", "a value is missing")]
    [InlineData("# t r", "no rows")]
    public void What_could_be_misread_is_refused_with_its_cause(string text, string cause) => Assert.Contains(cause, Refusal(text));

    [Fact]
    public void Bytes_that_are_no_text_are_refused_with_their_line()
    {
        Assert.Contains("line 2: this is not UTF-8 text", Refusal(Encoding.Latin1.GetBytes("t,r\n# µ\n0,1")));
        Assert.Contains("line 2: this is not UTF-8", Refusal([.. Encoding.UTF8.Preamble, .. Encoding.Latin1.GetBytes("t,r\n# µ\n0,1")]));
        Assert.Contains("line 2: this is not UTF-16 text", Refusal(Encoding.Unicode.GetBytes("t,r\n0,12")[..^1]));
    }

    [Fact]
    public void Rows_and_what_stands_above_them_are_limited()
    {
        static string Repeat(string line, int times) => string.Concat(Enumerable.Repeat(line, times));
        Assert.Equal([2], Read(Encoding.UTF8.GetBytes(Repeat("title\n", 100) + "t,r\n1,2"))["r"].Values);
        Assert.Contains("limit of 100 rows", Refusal(Repeat("title\n", 101) + "t,r\n1,2"));
        Assert.Contains("characters, and the limit is 100000", Refusal("t,r\n1,2" + new string(',', 100_000)));
        Assert.Contains("more samples than the limit of 2097152", Refusal("t,r\n" + Repeat("1,2\n", (1 << 21) + 1)));
    }

    [Theory]
    [InlineData("samples.csv", 512)]
    [InlineData("model.json", 64)]
    [InlineData("model.onnx", 64)]
    [InlineData("problem.toml", 8)]
    public void A_file_that_is_too_large_is_refused_unread(string name, long limit)
    {
        using var folder = new Tool();
        string path = folder.PathOf(name);
        using (FileStream file = File.Create(path))
            file.SetLength((limit << 20) + 1);
        object Open() =>
            name switch
            {
                "samples.csv" => SamplesFile.Read(path, Problem),
                "problem.toml" => ProblemFile.Read(path),
                _ => ModelFile.Read(path, Problem),
            };
        Assert.Contains($"limit of {limit} MiB", Assert.Throws<ProblemException>(Open).Message);
    }

    private static Dictionary<string, Column> Read(byte[] bytes) =>
        SamplesFile.Parse("samples.csv", TextFile.Decode("samples.csv", bytes), Problem).ToDictionary();

    private static string Refusal(string text) => Refusal(Encoding.UTF8.GetBytes(text));

    private static string Refusal(byte[] bytes) => Assert.Throws<ProblemException>(() => Read(bytes)).Message;
}
