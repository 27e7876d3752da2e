using TrainWatch.Bounds.Arithmetic;

namespace TrainWatch.Bounds.Fields;

/// <summary>One equation of a sparse least-squares problem.</summary>
internal sealed record SparseRow(int[] Columns, double[] Weights);

/// <summary>Sparse least squares by the normal equations, stored from each row's first entry to its diagonal.</summary>
internal sealed class SkylineCholesky
{
    // Keeps the factorisation alive where the equations leave a weight undetermined.
    private const double Ridge = 1e-13;

    private readonly SparseRow[] _rows;
    private readonly double[][] _factor;

    public SkylineCholesky(SparseRow[] rows, int unknowns)
    {
        _rows = rows;
        int[] first = [.. Enumerable.Range(0, unknowns)];
        foreach (SparseRow row in rows)
        {
            int least = row.Columns.Min();
            foreach (int column in row.Columns)
                first[column] = Math.Min(first[column], least);
        }

        _factor = [.. first.Select((start, i) => new double[i - start + 1])];
        foreach ((int[] columns, double[] weights) in rows)
        {
            for (int a = 0; a < columns.Length; a++)
            {
                (double[] line, int start) = (_factor[columns[a]], first[columns[a]]);
                for (int b = 0; b < columns.Length; b++)
                {
                    if (columns[b] <= columns[a])
                        line[columns[b] - start] += weights[a] * weights[b];
                }
            }
        }

        Factorise();
    }

    /// <summary>The weights that bring each row closest to its target. A second pass wins back what squaring lost.</summary>
    public double[] Solve(double[] targets)
    {
        double[] solution = new double[_factor.Length];
        for (int pass = 0; pass < 2; pass++)
        {
            double[] step = new double[_factor.Length];
            for (int k = 0; k < _rows.Length; k++)
            {
                (int[] columns, double[] weights) = _rows[k];
                double miss = targets[k];
                for (int a = 0; pass > 0 && a < columns.Length; a++)
                    miss -= weights[a] * solution[columns[a]];
                for (int a = 0; a < columns.Length; a++)
                    step[columns[a]] += weights[a] * miss;
            }

            Substitute(step);
            Vectors.AddScaled(solution, step, 1);
        }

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
                line[at] = (line[at] - Vectors.Dot(line.AsSpan(at - shared, shared), earlier.AsSpan(earlier.Length - 1 - shared, shared))) / earlier[^1];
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
