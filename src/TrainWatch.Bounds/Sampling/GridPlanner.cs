using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Sampling;

/// <summary>Chooses where to sample. Every point is exact in the trainer's precision, and inside the domain.</summary>
internal sealed class GridPlanner(ParsedProblem problem)
{
    /// <summary>The most points in a grid that is sampled every epoch.</summary>
    public const int MostPoints = (1 << 16) + 1025;

    public int DefaultPointsPerAxis => problem.Axes.Count switch { 1 => 1025, 2 => 65, _ => 25 };

    public Grid Even(int pointsPerAxis)
    {
        if (pointsPerAxis < AxisCells.FewestPoints || Math.Pow(pointsPerAxis, problem.Axes.Count) > MostPoints)
            throw new ProblemException($"A plan needs at least {AxisCells.FewestPoints} points on each axis and at most {MostPoints} in all, so {pointsPerAxis} will not do.");
        return new([.. problem.Axes.Select(axis => Points(axis, pointsPerAxis - 1, 0))]);
    }

    /// <summary>An even grid with cells half as wide; null if that would be too many points, or no more.</summary>
    public Grid? Finer(Grid grid)
    {
        var finer = new Grid([.. problem.Axes.Zip(grid.Axes, (axis, points) => Points(axis, 2 * (points.Length - 1), 0))]);
        return finer.Count > grid.Count && finer.Count <= MostPoints ? finer : null;
    }

    /// <summary>
    /// Three to four times the points, at a random spacing and offset. A wave that vanishes on one even grid, or a
    /// network that has learnt its points, does not escape this one too.
    /// </summary>
    public Grid Fresh(Grid grid, Random random) => new([.. problem.Axes.Zip(grid.Axes, (axis, points) =>
        Points(axis, (int)((points.Length - 1) * Math.Pow(3 + (0.8 * random.NextDouble()), 1.0 / problem.Axes.Count)), 0.1 + (0.3 * random.NextDouble())))]);

    private double[] Points(Axis axis, int cells, double offset)
    {
        (double first, double last) = (axis.Start.Nearest, axis.End.Nearest);
        bool single = problem.Text.Precision == Precision.Float32;
        if (single)
        {
            first = (float)first >= first ? (float)first : MathF.BitIncrement((float)first);
            last = (float)last <= last ? (float)last : MathF.BitDecrement((float)last);
        }

        IEnumerable<double> inner = Enumerable.Range(1, cells - 1).Select(k => axis.Start.Nearest + (axis.Length * (k + offset) / cells));
        return [.. inner.Select(x => single ? (float)x : x).Where(x => first < x && x < last).Prepend(first).Append(last).Distinct()];
    }
}
