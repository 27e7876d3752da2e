using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Sampling;

/// <summary>What the problem's own text says about the places between the samples.</summary>
internal static class KnownTerms
{
    // An enclosure may overestimate, so it has to stand well clear of the samples' envelope, and of rounding.
    private const double Clearance = 4, NegligibleShare = 1e-9;

    /// <summary>
    /// The centre of a cell in which a forcing, a coefficient or a boundary value does something that its own samples
    /// would miss, such as a narrow pulse or an aliased wave. The residual would then miss it too.
    /// </summary>
    public static double[]? FindHidden(ParsedProblem problem, AxisCells[] axes, Grid grid)
    {
        Expression[] terms = [.. problem.Equations.Concat(axes.Length > 1 ? problem.Conditions : []).SelectMany(relation => Within(relation.Residual)).Distinct()];
        if (terms.Length == 0)
            return null;

        var cells = new BoxCells(problem, [.. axes.Select(axis => axis.Edges)]);
        double[][] coordinates = [.. axes.Select((_, axis) => grid.Column(axis))];
        foreach (Expression term in terms)
        {
            // A sample outside the domain may be undefined, and then so is the envelope beside it, which proves nothing.
            double[] values = [.. Enumerable.Range(0, grid.Count).Select(point => term.Evaluate(DoubleArithmetic.Instance, leaf => coordinates[((Variable)leaf).Axis][point]))];
            double size = values.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
            var sampled = new SampledField(axes, new(values), _ => 0, _ => true);
            for (int cell = 0; cell < cells.Count; cell++)
            {
                (BoxModel seen, BoxModel exact) = (sampled.Model(cell, cells.Basis), cells.Enclose(term, cell));
                if ((exact - seen.WithRadius(0)).Magnitude > (Clearance * seen.Radius) + (NegligibleShare * size))
                    return cells.Centre(cell);
            }
        }

        return null;
    }

    /// <summary>Whether the argument of an abs or a root reaches zero around some samples, and so puts a corner there.</summary>
    public static bool HasKink(Expression expression, ParsedProblem problem, Samples samples, int[] points) =>
        expression.Nodes()
            .Select(node => node switch
            {
                Call { Function: Function.Abs or Function.Sqrt } call => call.Argument,
                Binary { Operation: Operation.Power } power => power.Left,
                _ => null,
            })
            .OfType<Expression>()
            .Select(argument => points.Select(point => argument.Evaluate(DoubleArithmetic.Instance, leaf => leaf switch
            {
                Variable variable => samples.Grid.Point(point)[variable.Axis],
                Derivative derivative => samples.Columns.GetValueOrDefault(problem.ColumnOf(derivative))?.Values[point] ?? double.NaN,
                _ => double.NaN,
            })).ToArray())
            .Any(values => values.Min(Math.Abs) <= values.Max() - values.Min());

    // The largest parts that are functions of the variables alone.
    private static IEnumerable<Expression> Within(Expression expression) => expression switch
    {
        Constant or Variable => [],
        _ when expression.Leaves().All(leaf => leaf is Constant or Variable) => [expression],
        _ => expression.Operands().SelectMany(Within),
    };
}
