using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Geometry;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Results;

namespace TrainWatch.Bounds.Sampling;

/// <summary>What the problem's own text says about the places between the samples.</summary>
internal static class KnownTerms
{
    // An enclosure may overestimate, so it has to stand well clear of the samples' envelope, and of rounding.
    private const double Clearance = 100,
        NegligibleShare = 1e-8;

    // For closer looks, over all terms and cells.
    private const int MostBoxes = 4_000;

    /// <summary>
    /// Names a cell in which a forcing, a coefficient or a boundary value does something that its own samples
    /// would miss, such as a narrow pulse or an aliased wave. The residual would then miss it too.
    /// </summary>
    public static Assessment? FindHidden(ParsedProblem problem, Grid grid)
    {
        Expression[] terms =
        [
            .. problem
                .Equations.Concat(grid.Axes.Count > 1 ? problem.Conditions : [])
                .SelectMany(relation => Within(relation.Residual))
                .Distinct(),
        ];
        if (terms.Length == 0)
            return null;

        // Cells of its own, so that the run does not keep the stencils that this needs once.
        AxisCells[] axes = AxisCells.Of(problem, grid);
        var cells = new BoxCells(problem, [.. axes.Select(axis => axis.Edges)]);
        var layout = new FieldGrid(axes, cells.Strips);
        double[][] coordinates = [.. axes.Select((_, axis) => grid.Column(axis))];
        int budget = MostBoxes;
        foreach (Expression term in terms)
        {
            // A sample outside the domain may be undefined, and then so is the envelope beside it, which proves nothing.
            double[] values =
            [
                .. Enumerable
                    .Range(0, grid.Count)
                    .Select(point => term.Evaluate(DoubleArithmetic.Instance, leaf => coordinates[((Variable)leaf).Axis][point])),
            ];
            double size = values.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
            CellFunction sampled = new SampledField(layout, new(values), 0, new Kinks(term, problem).Among(Samples.None(grid))).Envelope;
            for (int cell = 0; cell < cells.Count; cell++)
            {
                (BoxModel seen, BoxModel exact) = (sampled[cell], cells.Enclose(term, cell));
                double allowed = (Clearance * seen.Radius) + (NegligibleShare * size);
                if ((exact - seen.WithRadius(0)).Magnitude <= allowed || !seen.IsDefined)
                    continue;

                var closer = new TermOnCell(term, cells.Box(cell), seen.WithRadius(0));
                double probed = closer.Probe();
                if (double.IsInfinity(probed))
                    return Overflow(problem.Describe(cells.Centre(cell)));
                if (probed > allowed || (exact.IsDefined && !closer.StaysWithin(allowed, ref budget)))
                    return Assessment.Unresolved(problem.Describe(cells.Centre(cell)), "a term of the problem");
            }
        }

        return null;
    }

    private static Assessment Overflow(string place) =>
        Assessment.None(
            Obstacle.Misfit,
            $"A term of the problem overflows near {place}, so what it does between the samples cannot be checked. "
                + "Write 1/cosh as sech, and 1/(1 + exp) with tanh."
        );

    // The largest parts that are functions of the variables alone.
    private static IEnumerable<Expression> Within(Expression expression) =>
        expression switch
        {
            Constant or Variable => [],
            _ when expression.Leaves().All(leaf => leaf is Constant or Variable) => [expression],
            _ => expression.Operands().SelectMany(Within),
        };
}
