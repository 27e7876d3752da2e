using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Fields;

/// <summary>
/// Solves L·f = r and B·f = m in splines, by least squares at each cell's Gauss points. It need not be trusted,
/// since whatever it misses shows in the defect.
/// </summary>
internal sealed class SplineCorrector
{
    private readonly SplineSpace _space;
    private readonly Probe[] _probes;
    private readonly SkylineCholesky _system;

    /// <param name="equation">L and B.</param>
    /// <param name="mostSpans">At most how many spline spans on each axis.</param>
    /// <param name="boundaryWeight">How much more a relative miss counts on the boundary than inside.</param>
    public SplineCorrector(CellOperator equation, int mostSpans, double boundaryWeight)
    {
        BoxCells cells = equation.Cells;
        _space = new(cells, mostSpans, equation.HighestOrder);
        double[][] gauss = [.. Enumerable.Range(0, 1 << cells.Dimensions).Select(code => Monomials.Digits(code, 2, cells.Dimensions).Select(bit => ((2 * bit) - 1) / Math.Sqrt(3)).ToArray())];
        double[][] monomials = [.. gauss.Select(cells.Basis.At)];
        double Share(int cell, int skipped) => Math.Sqrt(Enumerable.Range(0, cells.Dimensions).Where(axis => axis != skipped)
            .Aggregate(1.0, (share, axis) => share * cells.Extent(cell, axis).Radius / cells.Problem.Axes[axis].Length));

        var probes = new List<Probe>();
        var rows = new List<SparseRow>();
        double scale = equation.Scale;
        for (int cell = 0; cell < cells.Count; cell++)
        {
            double weight = Share(cell, -1) / scale;
            for (int g = 0; g < gauss.Length; g++)
            {
                double[] row = new double[_space.AliveOn(cell).Length];
                foreach ((Derivative derivative, BoxModel[] coefficients) in equation.Terms)
                    Vectors.AddScaled(row, _space.Values(derivative, cell, gauss[g]), weight * coefficients[cell].Estimate(monomials[g]));
                probes.Add(new(false, cell, monomials[g], weight));
                rows.Add(new(_space.AliveOn(cell), row));
            }
        }

        foreach ((int index, Patch patch) in equation.Patches.Index())
        {
            int normal = equation.Conditions[patch.Condition].Home.Axis;
            double weight = boundaryWeight * Share(patch.Cell, normal) / equation.ScaleOf(patch);
            foreach ((double[] point, double[] at) in gauss.Zip(monomials).Where(pair => pair.First[normal] > 0))
            {
                probes.Add(new(true, index, at, weight));
                rows.Add(new(
                    [.. patch.Terms.SelectMany(term => _space.AliveOn(term.Cell))],
                    [.. patch.Terms.SelectMany(term => _space.Values(term.Term.Derivative, term.Cell, [.. point.Select((s, axis) => axis != normal ? s : term.Term.Side.AtEnd ? 1 : -1)])
                        .Select(value => value * weight * term.Coefficient.Estimate(at)))]));
            }
        }

        (_probes, _system) = ([.. probes], new([.. rows], _space.Count));
    }

    public SmoothField Solve(FieldEnvelope target) => Solve((onPatch, index, at) => (onPatch ? target.Patches : target.Cells)[index].Estimate(at));

    /// <summary>The same for a target given by patch or cell, and by the monomials at a point of it.</summary>
    public SmoothField Solve(Func<bool, int, double[], double> target) =>
        _space.Field(_system.Solve(Array.ConvertAll(_probes, probe => probe.Weight * target(probe.OnPatch, probe.Index, probe.Monomials))));

    private readonly record struct Probe(bool OnPatch, int Index, double[] Monomials, double Weight);
}
