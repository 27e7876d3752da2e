using nietras.SeparatedValues;
using TrainWatch.Bounds;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Cli.Files;

/// <summary>Reads the columns that a problem knows from a delimited text file, and passes over all others.</summary>
internal static class SamplesFile
{
    private const int LongestPreamble = 100;

    private static readonly char[] Separators = [',', ';', '\t', '|', ' '];
    private static readonly string[] SpreadsheetErrors = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

    public static IEnumerable<KeyValuePair<string, Column>> Read(string path, ParsedProblem problem)
    {
        (int Number, string Text)[] lines =
        [
            .. TextFile
                .Read(path)
                .Split('\n')
                .Select((text, k) => (Number: k + 1, Text: text))
                .Where(line => line.Text.AsSpan().Trim().Trim(",;\t| \"").Length > 0),
        ];
        (int at, char separator, string[] header) = FindHeader(path, lines, problem);
        (int Number, string Text)[] rows = [.. lines[(at + 1)..].Where(line => !IsComment(line.Text.TrimStart()))];
        if (rows.Length == 0)
            throw TextFile.Error(path, "there are no rows below the header.");

        NumberColumn?[] columns =
        [
            .. header.Select(name => problem.CanonicalColumn(name) is null ? null : new NumberColumn(decimalComma: separator != ',')),
        ];
        foreach (((int number, _), string[] fields) in rows.Zip(Split(rows.Select(row => row.Text), separator)))
        {
            // Extra fields would mean that a decimal comma has shifted the columns.
            if (fields.Length < header.Length || fields.Skip(header.Length).Any(field => field.Length > 0))
                throw TextFile.Error(path, number, $"there are {fields.Length} fields, but the header has {header.Length}.");
            for (int k = 0; k < columns.Length; k++)
            {
                if (columns[k]?.Add(fields[k]) is { } fault)
                    throw TextFile.Error(path, number, $"in the column {PlainText.Escape(header[k])}, {fault}");
            }
        }

        int digits = columns.Max(column => column?.MostDigits ?? 0);
        return header
            .Zip(columns)
            .Where(pair => pair.Second is not null)
            .Select(pair => KeyValuePair.Create(pair.First, pair.Second!.ToColumn(digits)));
    }

    // The header is the first line that names every variable and something else. NumPy writes it behind a "#".
    private static (int At, char Separator, string[] Names) FindHeader(
        string path,
        (int Number, string Text)[] lines,
        ParsedProblem problem
    )
    {
        for (int at = 0; at < Math.Min(lines.Length, LongestPreamble); at++)
        {
            foreach (char separator in Separators)
            {
                string[] names =
                [
                    .. Split([lines[at].Text.TrimStart('#', ' ')], separator)
                        .Single()
                        .Reverse()
                        .SkipWhile(name => name.Length == 0)
                        .Reverse(),
                ];
                string?[] known = [.. names.Select(problem.CanonicalColumn)];
                bool isProse = separator == ' ' && known.Contains(null);
                if (
                    !isProse
                    && problem.Axes.All(axis => known.Contains(axis.Name))
                    && known.Count(name => name is not null) > problem.Axes.Count
                )
                    return (at, separator, names);
            }
        }

        throw TextFile.Error(
            path,
            $"there is no header that names the columns {PlainText.List([.. problem.Axes.Select(axis => axis.Name), .. problem.ResidualColumns])}, in that letter case."
        );
    }

    // A row that starts with a spreadsheet's error is damaged, and must not vanish as a comment.
    private static bool IsComment(string line) =>
        line.StartsWith('#') && !SpreadsheetErrors.Any(error => line.StartsWith(error, StringComparison.Ordinal));

    private static IEnumerable<string[]> Split(IEnumerable<string> lines, char separator)
    {
        foreach (string line in lines)
        {
            if (separator == ' ' || !line.Contains('"', StringComparison.Ordinal))
            {
                yield return line.Split(
                    separator,
                    StringSplitOptions.TrimEntries | (separator == ' ' ? StringSplitOptions.RemoveEmptyEntries : 0)
                );
                continue;
            }

            // Line by line, so that a stray quote cannot swallow the rows after it.
            using SepReader reader = Sep.New(separator)
                .Reader(options => options with { HasHeader = false, Unescape = true, Trim = SepTrim.All })
                .FromText(line);
            yield return reader.MoveNext() ? reader.Current[..].ToStringsArray() : [];
        }
    }
}
