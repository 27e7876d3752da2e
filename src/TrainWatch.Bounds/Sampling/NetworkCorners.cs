using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Sampling;

/// <summary>
/// A corner in a network, as from ReLU, is an impulse in its second derivative, which automatic differentiation leaves out of
/// the residual. Where the fit check cannot run, the network's own values are the only sign of one.
/// </summary>
internal static class NetworkCorners
{
    // A thin layer at an end looks like a corner, and is a normal part of a solution.
    private const int LayerSamples = 4;

    /// <summary>Names a place where the samples do not resolve the network; null if there is none.</summary>
    public static Assessment? Find(ParsedProblem problem, AxisCells[] axes, Samples samples)
    {
        bool NearEnd(int[] stencil) =>
            axes.Index()
                .Select(axis =>
                    (
                        First: samples.Grid.IndexAlong(axis.Index, stencil[0]),
                        Last: samples.Grid.IndexAlong(axis.Index, stencil[^1]),
                        axis.Item.Points.Length
                    )
                )
                .Any(line => line.First != line.Last && (line.First < LayerSamples || line.Last >= line.Length - LayerSamples));

        var rounding = new RoundingEstimate(problem, samples);
        foreach ((int index, string unknown) in problem.Unknowns.Index().Where(unknown => samples.Columns.ContainsKey(unknown.Item)))
        {
            double error = rounding.InColumn(new(index));
            if (new SampledField(axes, samples.Columns[unknown], _ => error, NearEnd).UnresolvedCell is { } cell)
            {
                var centres = new Grid([.. axes.Select(axis => Enumerable.Range(0, axis.Count).Select(axis.Centre).ToArray())]);
                return Assessment.Unresolved(problem.Describe(centres.Point(cell)), $"the network {unknown}");
            }
        }

        return null;
    }
}
