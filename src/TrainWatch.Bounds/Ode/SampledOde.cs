using TrainWatch.Bounds.Arithmetic;
using TrainWatch.Bounds.Problems;
using TrainWatch.Bounds.Sampling;

namespace TrainWatch.Bounds.Ode;

/// <summary>Takes an ODE from samples to a bound: envelope, checks, solver.</summary>
internal sealed class SampledOde(OdeEquation equation, AxisCells cells) : IGridMethod
{
    private readonly ILineSolver _solver = equation.Solver(cells.Edges);

    private ParsedProblem Problem => equation.Problem;

    private OdeSystem System => equation.System;

    public Assessment Assess(Samples samples)
    {
        Curves curves = Trace(samples);
        if (curves.Residuals.Select(curve => curve.UnresolvedAt).FirstOrDefault(at => at is not null) is { } place)
            return Assessment.Unresolved(Problem.Describe([place]));
        if (Problem.Text.ExactConditions && Array.FindIndex(curves.Mismatch, m => m.ExcludesZero) is >= 0 and var broken)
            return Assessment.FalseClaim(equation.Conditions[broken].Name, curves.Mismatch[broken].Middle);

        LineEnvelope envelope = Envelope(curves);
        ErrorTrace trace = _solver.Bound(envelope, equation.Method);
        Fit fit = CheckFit(samples, curves, envelope, trace);
        if (fit.Misfit is { } misfit)
            return Assessment.None(Obstacle.Misfit, misfit);

        return equation.Conclude(cells.Edges, Array.ConvertAll(trace.OnCells, fit.Widen)) with
        {
            FitConfirmed = fit.Confirmed,
            FinerBound =
                equation.Method == BoundMethod.Sharp && Problem.Series is null && curves.Residuals.Any(curve => curve.WouldNarrow)
                    ? trace.Estimate
                    : null,
        };
    }

    public (double Rounding, double Truncation) Floor(Samples samples)
    {
        LineEnvelope? latest = samples.Columns.Count > 0 ? Envelope(Trace(samples)) : null;
        var rounding = new RoundingEstimate(Problem, samples);
        var noise = new LineEnvelope(
            [
                .. Problem
                    .Equations.Select((_, k) => OnCells(rounding.InResidual(k)))
                    .Select(error => Enumerable.Range(0, cells.Count).Select(cell => new TaylorModel([], error(cell))).ToArray()),
            ],
            [
                .. equation.Conditions.Select(condition =>
                    Interval.Around(
                        0,
                        Problem.Text.ExactConditions
                            ? 0
                            : condition.Terms.Sum(term => term.Coefficient.Magnitude * rounding.InColumn(System.State[term.State]))
                    )
                ),
            ],
            latest?.State ?? []
        );

        // How a nonlinear equation amplifies rounding depends on the network, and a poor one says little about a trained one.
        bool knowable =
            System.IsLinear
            || (
                latest is not null
                && Problem.Series is null
                && _solver.Bound(latest, BoundMethod.Sharp).Maximum <= 1e3 * Problem.Text.Tolerance
            );
        return (knowable ? _solver.Bound(noise, equation.Method).Maximum : 0, _solver.Truncation(latest));
    }

    private Curves Trace(Samples samples)
    {
        var rounding = new RoundingEstimate(Problem, samples);
        SampledCurve?[] state =
        [
            .. System.State.Select(derivative =>
                samples.Columns.GetValueOrDefault(Problem.ColumnOf(derivative)) is { } column && rounding.InColumn(derivative) is var error
                    ? new SampledCurve(cells, column, _ => error)
                    : null
            ),
        ];
        return new(
            [
                .. Problem.ResidualColumns.Select(
                    (name, k) =>
                        new SampledCurve(
                            cells,
                            samples.Columns[name],
                            OnCells(rounding.InResidual(k)),
                            KnownTerms.Kinks(Problem.Equations[k].Residual, Problem, samples)
                        )
                ),
            ],
            state,
            [
                .. equation.Conditions.Select(condition =>
                    condition.Terms.All(term => state[term.State] is not null) ? condition.Mismatch((k, time) => state[k]!.At(time)) : 0
                ),
            ]
        );
    }

    private LineEnvelope Envelope(Curves curves) =>
        new(
            [.. curves.Residuals.Select(curve => curve.Models)],
            Problem.Text.ExactConditions ? [.. curves.Mismatch.Select(m => Interval.Hull(0, m.Middle))] : curves.Mismatch,
            [.. curves.State.Select((curve, k) => equation.NeedsValueOf(System.State[k]) ? curve!.Models : null)]
        );

    private Func<int, double> OnCells(Func<double[], double> atPoint) => cell => atPoint([cells.Centre(cell)]);

    // With a known forcing the solution v can be enclosed, so the values give u − v with no help from the residual.
    private Fit CheckFit(Samples samples, Curves curves, LineEnvelope envelope, ErrorTrace trace)
    {
        int[] given = [.. Enumerable.Range(0, System.Tops.Length).Where(unknown => curves.State[System.ValueIndex[unknown]] is not null)];
        if (Problem.HasForcing || given.Length == 0)
            return default;

        // The inner edges are samples.
        Interval[] AtInnerEdges(Func<int, int, Interval> value) =>
            [
                .. given.SelectMany(unknown =>
                    Enumerable
                        .Range(1, cells.Count - 1)
                        .Where(edge => !equation.Origin.Contains(cells.Edges[edge]))
                        .Select(edge => value(unknown, edge))
                ),
            ];
        Interval[] Implied(ErrorTrace sharp) => AtInnerEdges((unknown, edge) => sharp.AtEdges[unknown][edge]);

        ILineSolver columns = _solver.Columns;
        ErrorTrace negated = _solver.NegatedSolution(envelope);
        double[][] values = [.. Problem.Unknowns.Select(name => samples.Columns.GetValueOrDefault(name)?.Values ?? [])];
        Fit fit = FitCheck.Compare(
            AtInnerEdges(
                (unknown, edge) =>
                    Interval.Around(
                        values[unknown][cells.FirstSample + edge],
                        FitCheck.ValueSlack * curves.State[System.ValueIndex[unknown]]!.SampleError(edge)
                    ) + negated.AtEdges[unknown][edge]
            ),
            Implied(equation.Method == BoundMethod.Sharp && columns == _solver ? trace : columns.Bound(envelope, BoundMethod.Sharp)),
            () => Implied(columns.Bound(envelope.WithoutResiduals(), BoundMethod.Sharp)),
            trace.Maximum
        );
        return fit with { Confirmed = fit.Confirmed && given.Length == System.Tops.Length };
    }

    private sealed record Curves(SampledCurve[] Residuals, SampledCurve?[] State, Interval[] Mismatch);
}
