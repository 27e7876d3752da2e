using TrainWatch.Bounds;
using TrainWatch.Bounds.Problems;

namespace TrainWatch.Cli.Files;

/// <summary>The row of a samples file that names every variable and something else, and the separator of the rows below it.</summary>
internal sealed record SamplesHeader(int Line, char Separator, string[] Names)
{
    public const int LongestPreamble = 100;

    private static readonly char[] Separators = [',', ';', '\t', '|', ' '];

    public static SamplesHeader Find(string path, IEnumerable<TextRow> rows, ParsedProblem problem)
    {
        // NumPy writes the header behind a "#". A comment counts only if the next plain row is no header itself.
        SamplesHeader? commented = null;
        int? rival = null,
            prose = null;
        foreach (TextRow row in rows.Where((row, k) => k < LongestPreamble || !row.IsComment).Take(LongestPreamble + 1))
        {
            SamplesHeader? header = Read(row, problem);
            if (header is { Separator: ' ' } && header.Names.Any(name => problem.CanonicalColumn(name) is null))
                (header, prose) = (null, row.Number);

            if (row.IsComment)
            {
                rival ??= header is not null && commented is not null && !header.Names.SequenceEqual(commented.Names) ? row.Number : null;
                commented ??= header;
            }
            else if (header is not null)
            {
                return header;
            }
            else if (commented is not null)
            {
                return rival is { } line
                    ? throw TextFile.Error(path, line, $"this comment and line {commented.Line} could each be the header. Remove one.")
                    : commented.Over(row);
            }
        }

        string wanted = PlainText.List([.. problem.Axes.Select(axis => axis.Name), .. problem.ResidualColumns]);
        return commented
            ?? throw TextFile.Error(
                path,
                $"there is no header that names the columns {wanted}, in that letter case, within the limit of {LongestPreamble} rows."
                    + (prose is null ? "" : $" Line {prose} may be a title: between spaces, every name must be one that the problem knows.")
            );
    }

    private static SamplesHeader? Read(TextRow row, ParsedProblem problem)
    {
        TextRow bare = row with { Text = row.Text.TrimStart('#', ' ') };
        return Separators
            .Select(separator => new SamplesHeader(row.Number, separator, WithoutEmptyEnd(bare.Fields(separator))))
            .FirstOrDefault(header =>
                problem.Axes.All(axis => header.Names.Any(name => Lexer.PlainName(name.Trim()) == axis.Name))
                && header.Names.Count(name => problem.CanonicalColumn(name) is not null) > problem.Axes.Count
            );
    }

    private static string[] WithoutEmptyEnd(string[] fields) => fields[..(Array.FindLastIndex(fields, field => field.Length > 0) + 1)];

    // NumPy writes a header as it was typed, whatever the delimiter of the rows.
    private SamplesHeader Over(TextRow first) =>
        this with
        {
            Separator = Separators
                .Prepend(Separator)
                .FirstOrDefault(separator => WithoutEmptyEnd(first.Fields(separator)).Length == Names.Length, Separator),
        };
}
