using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds;

/// <summary>A bound on each unknown's absolute error over each whole cell; infinite where there is none.</summary>
/// <param name="edges">The cells' corners.</param>
/// <param name="unknowns">For each unknown, one bound per cell, with the last axis fastest.</param>
/// <param name="origin">The axis along which the solution evolves and where it starts, if it does.</param>
internal sealed class ErrorProfile(Grid edges, double[][] unknowns, (int Axis, double Start)? origin)
{
    public Grid Edges => edges;

    /// <summary>The cells, each named by its lowest corner.</summary>
    public Grid Cells => field ??= new([.. edges.Axes.Select(axis => axis[..^1])]);

    public int TimeAxis => origin?.Axis ?? 0;

    public IReadOnlyList<double[]> Unknowns => unknowns;

    public double Maximum { get; } = unknowns.Max(cells => cells.Aggregate(0.0, Math.Max));

    /// <summary>A bound on the Euclidean norm of the errors, over the domain.</summary>
    public double Norm => Enumerable.Range(0, Cells.Count).Max(NormOnCell);

    /// <summary>The cell that holds x; the first or last one for an x outside.</summary>
    public static int CellOf(double[] edges, double x) =>
        Array.BinarySearch(edges, x) is var found ? Math.Clamp(found < 0 ? ~found - 1 : found, 0, edges.Length - 2) : 0;

    public double OnCell(int cell) => unknowns.Max(cells => cells[cell]);

    public double NormOnCell(int cell) =>
        unknowns.Aggregate((Interval)0, (sum, cells) => sum + ((Interval)cells[cell]).Square()).Sqrt() is { IsDefined: true } norm
            ? norm.Upper
            : double.PositiveInfinity;

    public int CellAt(ReadOnlySpan<double> point)
    {
        int cell = 0;
        for (int axis = 0; axis < point.Length; axis++)
            cell += Cells.Stride(axis) * CellOf(edges.Axes[axis], point[axis]);
        return cell;
    }

    /// <summary>The stretch of time around the start on which the bound is within a tolerance; null if there is none.</summary>
    public (double From, double To)? Within(double tolerance)
    {
        if (origin is not var (axis, start))
            return null;

        double[] times = edges.Axes[axis];
        bool[] exceeded = new bool[times.Length - 1];
        for (int cell = 0; cell < Cells.Count; cell++)
        {
            foreach (double[] bounds in unknowns)
            {
                if (!(bounds[cell] <= tolerance && double.IsFinite(bounds[cell])))
                    exceeded[Cells.IndexAlong(axis, cell)] = true;
            }
        }

        int first = CellOf(times, start);
        if (exceeded[first])
            return null;
        int after = Array.IndexOf(exceeded, true, first);
        return (times[Array.LastIndexOf(exceeded, true, first) + 1], after < 0 ? times[^1] : times[after]);
    }
}
