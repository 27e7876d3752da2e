using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Sampling;

/// <summary>What the problem's own text says about the places between the samples.</summary>
internal static class KnownTerms
{
    // An enclosure may overestimate, so it has to stand well clear of the samples' envelope, and of rounding.
    private const double Clearance = 100,
        NegligibleShare = 1e-8;

    /// <summary>
    /// The centre of a cell in which a forcing, a coefficient or a boundary value does something that its own samples
    /// would miss, such as a narrow pulse or an aliased wave. The residual would then miss it too.
    /// </summary>
    public static double[]? FindHidden(ParsedProblem problem, AxisCells[] axes, Grid grid)
    {
        Expression[] terms =
        [
            .. problem
                .Equations.Concat(axes.Length > 1 ? problem.Conditions : [])
                .SelectMany(relation => Within(relation.Residual))
                .Distinct(),
        ];
        if (terms.Length == 0)
            return null;

        var cells = new BoxCells(problem, [.. axes.Select(axis => axis.Edges)]);
        double[][] coordinates = [.. axes.Select((_, axis) => grid.Column(axis))];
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
            BoxModel[] sampled = new SampledField(
                axes,
                new(values),
                _ => 0,
                Kinks(term, problem, new(grid, new Dictionary<string, Column>()))
            ).Models(cells.Basis);
            for (int cell = 0; cell < cells.Count; cell++)
            {
                (BoxModel seen, BoxModel exact) = (sampled[cell], cells.Enclose(term, cell));
                if ((exact - seen.WithRadius(0)).Magnitude > (Clearance * seen.Radius) + (NegligibleShare * size))
                    return cells.Centre(cell);
            }
        }

        return null;
    }

    /// <summary>
    /// Tells whether the argument of an abs or a root reaches zero around some samples, and so puts a corner there.
    /// Null if the expression has no such function.
    /// </summary>
    public static Func<int[], bool>? Kinks(Expression expression, ParsedProblem problem, Samples samples)
    {
        double Value(Expression argument, int point) => argument.Evaluate(DoubleArithmetic.Instance, leaf => leaf switch
                {
                    Variable(var axis) => samples.Grid.Axes[axis][samples.Grid.IndexAlong(axis, point)],
                    Derivative derivative => samples.Columns.GetValueOrDefault(problem.ColumnOf(derivative))?.Values[point] ?? double.NaN,
                    _ => double.NaN,
                });
        double[][] arguments =
        [
            .. expression
                .Nodes()
                .Select(node =>
                    node switch
                    {
                        Call { Function: Function.Abs or Function.Sqrt } call => call.Argument,
                        Binary { Operation: Operation.Power, Left: not Constant } power => power.Left,
                        _ => null,
                    }
                )
                .OfType<Expression>()
                .Distinct()
                .Select(argument => Enumerable.Range(0, samples.Grid.Count).Select(point => Value(argument, point)).ToArray()),
        ];
        return arguments.Length == 0
            ? null
            : points =>
                arguments.Any(values =>
                    points.Min(point => Math.Abs(values[point])) < points.Max(point => values[point]) - points.Min(point => values[point])
                );
    }

    // The largest parts that are functions of the variables alone.
    private static IEnumerable<Expression> Within(Expression expression) =>
        expression switch
        {
            Constant or Variable => [],
            _ when expression.Leaves().All(leaf => leaf is Constant or Variable) => [expression],
            _ => expression.Operands().SelectMany(Within),
        };
}
