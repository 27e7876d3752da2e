using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Ode;

/// <summary>The state that the conditions prescribe, at one time anywhere in the domain.</summary>
internal sealed record InitialConditions(Interval Time, Interval[] State)
{
    /// <summary>Null if the conditions stand at more than one point.</summary>
    public static InitialConditions? Read(OdeSystem system)
    {
        ParsedProblem problem = system.Problem;
        Constant[] times = [.. problem.Conditions.SelectMany(condition => Values(condition).Select(value =>
            value.Arguments[0] as Constant ?? throw condition.Source.Error("a condition holds at one point, as in v(0) = 1.")))];
        if (times.Any(time => (time.Value - times[0].Value).ExcludesZero))
            return null;

        if (problem.Conditions.Count != system.Size)
        {
            throw new ProblemException(
                $"There is no unique solution: the problem needs {system.Size} condition{(system.Size == 1 ? "" : "s")}, "
                + $"on {PlainText.List(system.State.Select(problem.ColumnOf))}, and has {problem.Conditions.Count}.");
        }

        Interval time = times.Select(t => t.Value).Aggregate(Interval.Hull);
        Interval[][] rows = [.. problem.Conditions.Select(condition => Row(system, condition, time))];
        TaylorModel[][] inverse = Elimination.Invert(system.Size, (i, j) => rows[i][j])
            ?? throw new ProblemException($"There is no unique solution: the conditions do not fix each of {PlainText.List(system.State.Select(problem.ColumnOf))}.");
        return new(time, [.. inverse.Select(row => row.Select((entry, i) => entry.Range * -rows[i][^1]).Aggregate((a, b) => a + b))]);
    }

    private static IEnumerable<PointValue> Values(Relation condition) => condition.Residual.Leaves().OfType<PointValue>();

    // A condition's coefficient of each state, then its constant term.
    private static Interval[] Row(OdeSystem system, Relation condition, Interval time)
    {
        if (Values(condition).FirstOrDefault(value => !system.State.Contains(value.Derivative)) is { } tooHigh)
            throw condition.Source.Error($"the equations already determine {system.Problem.ColumnOf(tooHigh.Derivative)}. Give lower derivatives only.");

        Expression residual = condition.Residual.Replace(leaf => leaf is PointValue value ? value.Derivative : new Constant(time, time.Middle));
        return [.. system.State.Select(residual.Partial).Append(residual.AtZero()).Select(entry =>
            entry is Constant { Value.IsDefined: true } constant ? constant.Value : throw condition.Source.Error("a condition must be linear in the unknowns."))];
    }
}
