using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Fields;

/// <summary>Some equations of a sparse least-squares problem that have the same unknowns.</summary>
internal sealed record RowBlock(int[] Columns, double[][] Rows);

/// <summary>Sparse least squares by the normal equations, stored from each row's first entry to its diagonal.</summary>
internal sealed class SkylineCholesky
{
    // Keeps the factorisation alive where the equations leave a weight undetermined.
    private const double Ridge = 1e-13;

    private readonly RowBlock[] _blocks;
    private readonly double[][] _factor;

    public SkylineCholesky(RowBlock[] blocks, int unknowns)
    {
        _blocks = blocks;
        int[] first = [.. Enumerable.Range(0, unknowns)];
        IGrouping<int[], RowBlock>[] groups = [.. blocks.GroupBy(block => block.Columns)];
        foreach (int[] columns in groups.Select(group => group.Key))
        {
            int least = columns.Min();
            Array.ForEach(columns, column => first[column] = Math.Min(first[column], least));
        }

        _factor = [.. first.Select((start, i) => new double[i - start + 1])];
        foreach (IGrouping<int[], RowBlock> group in groups)
        {
            (int[] columns, double[][] rows, double[] products) = (
                group.Key,
                [.. group.SelectMany(block => block.Rows)],
                new double[group.Key.Length]
            );
            for (int a = 0; a < columns.Length; a++)
            {
                Array.Clear(products);
                foreach (double[] row in rows)
                    Vectors.AddScaled(products, row, row[a]);
                for (int b = 0; b < columns.Length; b++)
                {
                    if (columns[b] <= columns[a])
                        _factor[columns[a]][columns[b] - first[columns[a]]] += products[b];
                }
            }
        }

        Factorise();
    }

    /// <summary>The weights that bring each row closest to its target. The callback fills in one block's targets.</summary>
    public double[] Solve(Action<int, Span<double>> targetsOf)
    {
        double[] solution = new double[_factor.Length],
            sums = new double[_blocks.Max(block => block.Columns.Length)],
            targets = new double[_blocks.Max(block => block.Rows.Length)];
        for (int block = 0; block < _blocks.Length; block++)
        {
            (int[] columns, double[][] rows) = _blocks[block];
            Span<double> sum = sums.AsSpan(0, columns.Length);
            sum.Clear();
            targetsOf(block, targets);
            for (int k = 0; k < rows.Length; k++)
                Vectors.AddScaled(sum, rows[k], targets[k]);
            for (int a = 0; a < columns.Length; a++)
                solution[columns[a]] += sum[a];
        }

        Substitute(solution);
        return solution;
    }

    private void Factorise()
    {
        for (int i = 0; i < _factor.Length; i++)
        {
            double[] line = _factor[i];
            for (int at = 0; at < line.Length - 1; at++)
            {
                double[] earlier = _factor[i - (line.Length - 1 - at)];
                int shared = Math.Min(at, earlier.Length - 1);
                line[at] =
                    (line[at] - Vectors.Dot(line.AsSpan(at - shared, shared), earlier.AsSpan(earlier.Length - 1 - shared, shared)))
                    / earlier[^1];
            }

            double floor = (Ridge * line[^1]) + double.Epsilon;
            line[^1] = Math.Sqrt(Math.Max(floor, floor + line[^1] - Vectors.Dot(line.AsSpan(..^1), line.AsSpan(..^1))));
        }
    }

    private void Substitute(double[] x)
    {
        Span<double> Before(int i) => x.AsSpan(i - _factor[i].Length + 1, _factor[i].Length - 1);
        for (int i = 0; i < x.Length; i++)
            x[i] = (x[i] - Vectors.Dot(_factor[i].AsSpan(..^1), Before(i))) / _factor[i][^1];
        for (int i = x.Length - 1; i >= 0; i--)
            Vectors.AddScaled(Before(i), _factor[i].AsSpan(..^1), -(x[i] /= _factor[i][^1]));
    }
}
