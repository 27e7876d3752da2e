using TrainWatch.Bounds.Expressions;
using TrainWatch.Bounds.Problems;

namespace TrainWatch.Bounds.Sampling;

/// <summary>Bounds networks sampled on one grid: the family's method, inside the checks that all families share.</summary>
internal sealed class SampledBounder(ErrorEquation equation, Grid grid)
{
    private readonly IGridMethod _method = equation.Prepare(grid);

    public Grid Grid => grid;

    private ParsedProblem Problem => equation.Problem;

    public Assessment Assess(Samples samples)
    {
        RequireColumns(samples);
        foreach ((string name, Column column) in samples.Columns.Where(c => !double.IsFinite(c.Value.Size)))
        {
            int first = Array.FindIndex(column.Values, value => !double.IsFinite(value));
            return Assessment.None(
                Obstacle.NotFinite,
                $"The column {name} is {(double.IsNaN(column.Values[first]) ? "NaN" : "infinite")} at {Problem.Describe(grid.Point(first))}, "
                + $"and not finite at {column.Values.Count(value => !double.IsFinite(value))} of {grid.Count} points.");
        }

        // Unless the network's values vouch for the residual, its own shape is the only evidence.
        Assessment assessment = _method.Assess(samples);
        return !assessment.FitConfirmed && ResidualSymptoms.Find(Problem, samples) is { } symptom
            ? Assessment.None(Obstacle.Misfit, symptom)
            : assessment;
    }

    /// <summary>The bound that rounding alone would leave if the residual were zero. With no samples, a lower estimate.</summary>
    public double RoundingFloor(Samples? samples) =>
        _method.RoundingFloor(new(Problem, samples ?? new(grid, new Dictionary<string, Column>())));

    private void RequireColumns(Samples samples)
    {
        if (Problem.ResidualColumns.FirstOrDefault(name => !samples.Columns.ContainsKey(name)) is { } residual)
            throw new ProblemException($"The samples have no column {residual}: the equation's left side minus its right side.");

        foreach ((Derivative derivative, string need) in equation.NeededColumns)
        {
            if (!samples.Columns.ContainsKey(Problem.ColumnOf(derivative)))
                throw new ProblemException($"The samples have no column {Problem.ColumnOf(derivative)}. {need}");
        }
    }
}
