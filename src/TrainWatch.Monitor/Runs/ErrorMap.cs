using TrainWatch.Bounds;
using TrainWatch.Protocol.V1;

namespace TrainWatch.Monitor.Runs;

/// <summary>Where in the domain the error is, coarse enough to store and to draw. A merged cell has the largest of its cells' bounds.</summary>
internal static class ErrorMap
{
    private const int MostCellsOnLine = 256,
        MostCellsOnSide = 64;

    public static Findings Of(ErrorEquation equation, Assessment assessment, ulong epoch)
    {
        var findings = new Findings { Epoch = epoch, Assumptions = { assessment.Bound is null ? [] : equation.Assumptions(assessment) } };
        if (assessment is not { Profile: { } profile, Obstacle: Obstacle.None or Obstacle.Escaped })
            return findings;

        // Of three variables, time and the first of the others are shown.
        int[] shown = [.. Enumerable.Range(0, profile.Edges.Axes.Count).OrderBy(axis => axis != profile.TimeAxis).Take(2).Order()];
        int most = shown.Length == 1 ? MostCellsOnLine : MostCellsOnSide;
        int[] merged = [.. shown.Select(axis => (profile.Cells.Axes[axis].Length + most - 1) / most)];
        foreach ((int axis, int step) in shown.Zip(merged))
        {
            IEnumerable<double> edges = profile.Cells.Axes[axis].Where((_, k) => k % step == 0).Append(profile.Edges.Axes[axis][^1]);
            findings.Edges.Add(new Axis { Variable = equation.Problem.Axes[axis].Name, Points = { edges } });
        }

        double[] bounds = new double[findings.Edges.Aggregate(1, (count, axis) => count * (axis.Points.Count - 1))];
        for (int cell = 0; cell < profile.Cells.Count; cell++)
        {
            int target = 0;
            for (int k = 0; k < shown.Length; k++)
                target = (target * (findings.Edges[k].Points.Count - 1)) + (profile.Cells.IndexAlong(shown[k], cell) / merged[k]);
            for (int unknown = 0; unknown < profile.Unknowns.Count; unknown++)
                bounds[target] = Math.Max(bounds[target], profile.Unknowns[unknown][cell]);
        }

        findings.Bounds.Add(bounds.Select(RoundedUp));
        return findings;
    }

    private static float RoundedUp(double bound) =>
        double.IsNaN(bound) ? float.PositiveInfinity
        : (float)bound >= bound ? (float)bound
        : MathF.BitIncrement((float)bound);
}
