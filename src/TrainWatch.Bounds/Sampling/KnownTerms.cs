using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Geometry;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Results;

namespace TrainWatch.Bounds.Sampling;

/// <summary>
/// What the problem's own text says about the places between the samples. A network can cancel the smooth parts of a term, and
/// leave a residual far smaller than the term's own interpolation error. So each part is checked by itself, on its own scale.
/// </summary>
internal static class KnownTerms
{
    /// <summary>
    /// Names a cell in which a forcing, a coefficient or a boundary value does something that its own samples
    /// would miss, such as a narrow pulse or an aliased wave. The residual would then miss it too.
    /// </summary>
    public static Assessment? FindHidden(ParsedProblem problem, Grid grid)
    {
        Expression[] relations =
        [
            .. problem.Equations.Concat(grid.Axes.Count > 1 ? problem.Conditions : []).Select(relation => relation.Residual),
        ];
        Expression[] terms = [.. relations.SelectMany(Within).Where(term => !IsLowPolynomial(term)).Distinct()];
        Expression[] parts = [.. relations.SelectMany(relation => PartsOf(relation, inSum: false)).Except(terms)];
        if (terms.Length + parts.Length == 0)
            return null;

        var survey = new TermSurvey(problem, grid);
        return terms
            .Select(term => survey.Find(term, mayHavePoles: false))
            .Concat(parts.Select(part => survey.Find(part, mayHavePoles: true)))
            .FirstOrDefault(hidden => hidden is not null);
    }

    private static bool IsKnown(Expression expression) => expression.Leaves().All(leaf => leaf is Constant or Variable);

    // The largest expressions that are functions of the variables alone.
    private static IEnumerable<Expression> Within(Expression expression) =>
        IsKnown(expression) ? [expression] : expression.Operands().SelectMany(Within);

    // Functions, powers and reciprocals can make something narrow, and a whole sum can leave only that. A product makes nothing new.
    private static IEnumerable<Expression> PartsOf(Expression node, bool inSum)
    {
        bool isSum = node is Binary { Operation: Operation.Add or Operation.Subtract };
        Expression[] own = node switch
        {
            Binary(Operation.Divide, _, not Constant and var divisor) => [node, Expression.One / divisor],
            Binary { Operation: Operation.Multiply or Operation.Divide } => [],
            _ => isSum && inSum ? [] : [node],
        };
        return own.Where(part => IsKnown(part) && !IsLowPolynomial(part))
            .Concat(node.Operands().SelectMany(operand => PartsOf(operand, isSum)));
    }

    // The envelope reproduces a cubic, however its samples lie.
    private static bool IsLowPolynomial(Expression expression) => Degree(expression) <= 3;

    private static double Degree(Expression expression) =>
        expression switch
        {
            Constant => 0,
            Variable => 1,
            Binary(Operation.Add or Operation.Subtract, var left, var right) => Math.Max(Degree(left), Degree(right)),
            Binary(Operation.Multiply, var left, var right) => Degree(left) + Degree(right),
            Binary(Operation.Divide, var left, Constant) => Degree(left),
            IntegerPower(var x, > 0 and var exponent) => exponent * Degree(x),
            _ => double.PositiveInfinity,
        };
}
