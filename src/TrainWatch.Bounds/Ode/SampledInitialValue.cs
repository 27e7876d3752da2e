using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Ode;

/// <summary>Takes an initial-value problem from samples to a bound: envelope, checks, solver.</summary>
internal sealed class SampledInitialValue(InitialValueEquation equation, AxisCells cells) : IGridMethod
{
    private readonly InitialValueSolver _solver = new(equation, cells.Edges);

    private ParsedProblem Problem => equation.Problem;

    private OdeSystem System => equation.System;

    public Assessment Assess(Samples samples)
    {
        var rounding = new RoundingEstimate(Problem, samples);
        SampledCurve[] residuals = [.. Problem.ResidualColumns.Select((name, k) =>
            new SampledCurve(cells, samples.Columns[name], OnCells(rounding.InResidual(k)), Problem.Equations[k].HasKinks))];
        if (residuals.Select(curve => curve.UnresolvedAt).FirstOrDefault(at => at is not null) is { } place)
            return Assessment.Unresolved(Problem.Describe([place]));

        SampledCurve?[] state = [.. System.State.Select(derivative =>
            samples.Columns.GetValueOrDefault(Problem.ColumnOf(derivative)) is { } column && rounding.InColumn(derivative) is var error
                ? new SampledCurve(cells, column, _ => error, kinksExpected: true)
                : null)];
        Interval[] mismatch = [.. state.Select((curve, k) => curve is null ? 0 : curve.At(equation.Initial.Time) - equation.Initial.State[k])];
        if (Problem.Text.ExactConditions)
        {
            if (Array.FindIndex(mismatch, m => m.ExcludesZero) is >= 0 and var broken)
                return Assessment.FalseClaim($"{Problem.ColumnOf(System.State[broken])} at {Problem.Describe([equation.Initial.Time.Middle])}", mismatch[broken].Middle);
            mismatch = [.. mismatch.Select(m => Interval.Hull(0, m.Middle))];
        }

        var envelope = new LineEnvelope([.. residuals.Select(curve => curve.Models)], mismatch);
        ErrorTrace trace = _solver.Bound(envelope, equation.Method);
        (bool confirmed, string? misfit) = CheckFit(samples, state, envelope, trace);
        if (misfit is not null)
            return Assessment.None(Obstacle.Misfit, misfit);

        return new()
        {
            Profile = new(new([cells.Edges]), trace.OnCells, (0, equation.Initial.Time.Middle)),
            Obstacle = trace.LostAt is null ? Obstacle.None : Obstacle.Escaped,
            Reason = trace.LostAt is { } lost ? $"The bound grows past all limits near {Problem.Describe([lost])}." : null,
            FitConfirmed = confirmed,
            FinerBound = equation.Method == BoundMethod.Sharp && residuals.Any(curve => curve.WouldNarrow) ? trace.Estimate : null,
        };
    }

    public double RoundingFloor(RoundingEstimate rounding)
    {
        TaylorModel[][] residuals = [.. Problem.Equations.Select((_, k) => OnCells(rounding.InResidual(k)))
            .Select(error => Enumerable.Range(0, cells.Count).Select(cell => new TaylorModel([], error(cell))).ToArray())];
        Interval[] mismatch = [.. System.State.Select(state => Interval.Around(0, Problem.Text.ExactConditions ? 0 : rounding.InColumn(state)))];
        return _solver.Bound(new(residuals, mismatch), equation.Method).Maximum;
    }

    private Func<int, double> OnCells(Func<double[], double> atPoint) => cell => atPoint([cells.Centre(cell)]);

    // With a known forcing the solution v can be enclosed, so the values give u − v with no help from the residual.
    private (bool Confirmed, string? Misfit) CheckFit(Samples samples, SampledCurve?[] state, LineEnvelope envelope, ErrorTrace trace)
    {
        int[] given = [.. Enumerable.Range(0, System.Tops.Length).Where(unknown => state[System.ValueIndex[unknown]] is not null)];
        if (Problem.HasForcing || given.Length == 0)
            return (false, null);

        // The inner edges are samples.
        Interval[] AtInnerEdges(Func<int, int, Interval> value) =>
            [.. given.SelectMany(unknown => Enumerable.Range(1, cells.Count - 1).Where(edge => !equation.Initial.Time.Contains(cells.Edges[edge])).Select(edge => value(unknown, edge)))];
        Interval[] Implied(ErrorTrace sharp) => AtInnerEdges((unknown, edge) => sharp.AtEdges[unknown][edge]);

        double[][] values = [.. Problem.Unknowns.Select(name => samples.Columns.GetValueOrDefault(name)?.Values ?? [])];
        (bool confirmed, string? misfit) = FitCheck.Compare(
            AtInnerEdges((unknown, edge) =>
                Interval.Around(values[unknown][cells.FirstSample + edge], FitCheck.ValueSlack * state[System.ValueIndex[unknown]]!.SampleError(edge))
                + _solver.NegatedSolution.AtEdges[unknown][edge]),
            Implied(equation.Method == BoundMethod.Sharp ? trace : _solver.Bound(envelope, BoundMethod.Sharp)),
            () => Implied(_solver.Bound(envelope with { Residuals = [.. envelope.Residuals.Select(_ => new TaylorModel[cells.Count])] }, BoundMethod.Sharp)),
            trace.Maximum);
        return (confirmed && given.Length == System.Tops.Length, misfit);
    }
}
