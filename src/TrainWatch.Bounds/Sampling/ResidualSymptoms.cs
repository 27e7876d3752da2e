using TrainWatch.Bounds.Geometry;
using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Sampling;

/// <summary>Signs, in a residual column alone, that it is not the signed residual.</summary>
internal static class ResidualSymptoms
{
    public const string Remedy = "Send the left side minus the right side, with its sign.";

    /// <summary>Names a column that is stuck at zero, or looks squared; null if none is.</summary>
    public static string? Find(ParsedProblem problem, Samples samples)
    {
        foreach (string name in problem.ResidualColumns)
        {
            double[] values = samples.Columns[name].Values;
            if (samples.Columns[name].Size == 0)
                return $"The residual {name} is exactly zero at every point, which suggests that it was never computed. {Remedy}";
            if (IsNeverNegative(values) && BouncesOffZero(values, samples.Grid))
                return $"The residual {name} touches zero but is never negative, so it looks squared or absolute. {Remedy}";
        }

        return null;
    }

    public static bool IsNeverNegative(double[] values) => Array.TrueForAll(values, value => value >= 0);

    // Beside a zero of r, the least sample of |r| or r² is at most a quarter of its neighbours' sum, if r is straight there.
    // A little more lets r bend.
    private static bool BouncesOffZero(double[] values, Grid grid) =>
        Enumerable.Range(0, grid.Axes.Count).Any(axis => BouncesAlong(axis, values, grid));

    private static bool BouncesAlong(int axis, double[] values, Grid grid)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (grid.IndexAlong(axis, i) is var index && (index == 0 || index == grid.Axes[axis].Length - 1))
                continue;
            (double before, double after) = (values[i - grid.Stride(axis)], values[i + grid.Stride(axis)]);
            if (values[i] <= 0.26 * (before + after) && values[i] <= Math.Min(before, after) && Math.Min(before, after) > 0)
                return true;
        }

        return false;
    }
}
