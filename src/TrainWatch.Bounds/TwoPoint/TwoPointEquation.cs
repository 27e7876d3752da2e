using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Ode;
using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.TwoPoint;

/// <summary>The family of ordinary differential equations with conditions at both ends of the domain.</summary>
internal sealed class TwoPointEquation(OdeSystem system, PointCondition[] conditions, BoundMethod method)
    : OdeEquation(system, conditions, method)
{
    public override string Family => $"two-point problem: {base.Family}";

    protected override IEnumerable<string> FamilyAssumptions => System.IsLinear ? [] : [IsolatedSolution];

    public static ErrorEquation? Recognise(ParsedProblem problem, BoundMethod method)
    {
        if (problem.Axes.Count != 1)
            return null;
        if (problem.Series is not null)
            throw new ProblemException("A series needs all its conditions at one point. Give the parameter one value instead.");
        if (method == BoundMethod.Loose)
            throw NoLoose("it needs all conditions at one point");

        var system = new OdeSystem(problem);
        PointCondition[] conditions = PointCondition.ReadAll(system);
        var equation = new TwoPointEquation(system, conditions, method);
        return
            conditions.FirstOrDefault(condition =>
                condition.Terms.Any(term => equation.IsAtEnd(term.Time) == equation.IsAtStart(term.Time))
            )
                is { } inner
            ? throw new ProblemException(
                $"The condition {inner.Name} stands inside the domain. Conditions must all stand at one point, or at the domain's two ends."
            )
            : equation;
    }

    public bool IsAtStart(Interval time) => !(time - Problem.Axes[0].Start.Value).ExcludesZero;

    public override ILineSolver Solver(double[] edges) => new TwoPointSolver(this, edges);

    public override Assessment Conclude(double[] edges, double[][] bounds) =>
        base.Conclude(edges, bounds) is { Bound: not null } found
            ? found
            : Assessment.None(
                Obstacle.Escaped,
                "No solution could be shown to lie near this network. It may be too far from one, or the problem may have none, or be near a fold or a resonance."
            );

    private bool IsAtEnd(Interval time) => !(time - Problem.Axes[0].End.Value).ExcludesZero;
}
